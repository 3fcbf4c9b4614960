using Reach.Models;

namespace Reach.Generators.Symbolics;

/// <summary>Where expressions are 0. Each answer errs towards "it may be".</summary>
internal static class Zeros
{
    /// <summary>How far to look into an expression. Shared operands would make a deeper search slow.</summary>
    private const int Deepest = 12;

    /// <summary>The most nodes that are rebuilt to see whether an expression vanishes.</summary>
    private const int LargestExpression = 200;

    /// <summary>A change by this share is far more than rounding could make of a function that is really constant.</summary>
    private const double ClearChange = 1e-6;

    /// <summary>Times of several sizes and both signs, so that some two lie in a function's domain.</summary>
    private static readonly double[] SampleTimes = [0.013, 0.37, 0.81, 1.9, 7.3, 53.1, 977.7, -0.6, -2.2];

    /// <summary>Whether a function of time may be 0 for longer than an instant.</summary>
    public static bool MayLast(Node node, int depth = Deepest) => depth == 0 || node.Operation switch
    {
        Operation.Constant => node.Value == 0,
        Operation.Undefined => false,
        Operation.Negate or Operation.Abs or Operation.Sqrt or Operation.Divide => MayLast(node.A, depth - 1),
        Operation.Multiply or Operation.Min or Operation.Max => MayLast(node.A, depth - 1) || MayLast(node.B, depth - 1),
        Operation.Select => MayLast(node.B, depth - 1) || MayLast(node.C, depth - 1),
        _ => MayRest(node, depth),
    };

    /// <summary>Whether an expression is certainly 0 wherever another is.</summary>
    public static bool VanishesWith(this Graph graph, Node node, Node other)
    {
        // The graph moves signs and scales about, so the node may hold only what is under them.
        while (other.Operation == Operation.Negate || (other.Operation == Operation.Multiply && other.B.IsLiteral && !other.B.Is(0)))
        {
            other = other.A;
        }

        var copies = new Dictionary<Node, Node>();
        foreach (var next in Traversal.PostOrder([node], inner => inner == other).Take(LargestExpression))
        {
            copies[next] = next == other ? graph.Zero : graph.Rebuild(next, [.. next.Operands.Select(operand => copies[operand])]);
        }

        return copies.TryGetValue(node, out var copy) && copy.Is(0);
    }

    /// <summary>The node, and expressions in it that make it 0 wherever they are.</summary>
    public static IEnumerable<Node> Factors(Node node, int depth = Deepest)
    {
        Node[] parts = depth == 0 ? [] : node.Operation switch
        {
            Operation.Multiply => node.Operands,
            Operation.WholePower when node.Number > 0 => [node.A],
            Operation.Negate or Operation.Abs or Operation.Divide or Operation.Sqrt or Operation.Cbrt or Operation.Pow => [node.A],
            Operation.Sin or Operation.Tan or Operation.Asin or Operation.Atan => [node.A],
            Operation.Sinh or Operation.Tanh or Operation.Asinh or Operation.Atanh => [node.A],
            _ => [],
        };
        return parts.SelectMany(part => Factors(part, depth - 1)).Prepend(node).Where(factor => !factor.IsConstant).Distinct();
    }

    /// <summary>Whether a function of time may keep one value for longer than an instant.</summary>
    private static bool MayRest(Node node, int depth)
    {
        if (depth == 0 || IsStepwise(node, depth))
        {
            return true;
        }

        // An analytic function that changes anywhere rests nowhere.
        var nodes = Traversal.PostOrder([node]).ToList();
        if (!nodes.Exists(IsPiecewise))
        {
            var values = SampleTimes.Select(time => Evaluate(nodes, time)).Where(Arithmetic.IsFinite).DefaultIfEmpty().ToList();
            return values.Max() - values.Min() <= ClearChange * (1 + values.Max(Math.Abs));
        }

        bool Rests(Node operand) => MayRest(operand, depth - 1);
        return node.Operation switch
        {
            Operation.Select => Rests(node.B) || Rests(node.C),
            Operation.Min or Operation.Max => Rests(node.A) || Rests(node.B),
            Operation.Add or Operation.Subtract when IsStepwise(node.A, depth) => Rests(node.B),
            Operation.Add or Operation.Subtract when IsStepwise(node.B, depth) => Rests(node.A),
            Operation.Multiply or Operation.Divide when node.B.IsLiteral && !node.B.Is(0) => Rests(node.A),
            _ => node.Operands.Length != 1 || Rests(node.A),
        };
    }

    private static bool IsPiecewise(Node node) =>
        node.Operation is Operation.Abs or Operation.Min or Operation.Max or Operation.Select or Operation.Floor;

    private static bool IsStepwise(Node node, int depth) =>
        (node.Dependence & Dependence.Time) == 0
        || node.Operation == Operation.Floor
        || (depth > 0 && node.Operation != Operation.Time
            && node.Operands.Skip(node.Operation == Operation.Select ? 1 : 0).All(operand => IsStepwise(operand, depth - 1)));

    private static double Evaluate(List<Node> nodes, double time)
    {
        var values = new Dictionary<Node, double>();
        foreach (var node in nodes)
        {
            values[node] = node.Operands.Length switch
            {
                0 => node.Operation == Operation.Time ? time : node.IsLiteral ? node.Value : double.NaN,
                1 => Arithmetic.Apply(node.Operation, values[node.A], node.Number),
                _ => Arithmetic.Apply(node.Operation, values[node.A], values[node.B]),
            };
        }

        return values[nodes[^1]];
    }
}
