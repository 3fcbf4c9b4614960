using Reach.Generators.Symbolics.Branches;
using Reach.Models;

namespace Reach.Generators.Symbolics;

/// <summary>
/// Says where two limits cross. Bounds on low - high as it is written would hold 0 for limits such as x - 1 and x + 1, and
/// no proof could then show that they are in order. So what they share is cancelled first.
/// </summary>
internal static class Ordering
{
    /// <summary>How far to look into sums and kinks. What lies deeper is taken whole, which is only less sharp.</summary>
    private const int Deepest = 6;

    /// <summary>A guard that is positive wherever low &gt; high.</summary>
    public static Node Crossing(this Graph graph, Node low, Node high) =>
        IsInOrder(graph, low, high, Deepest) ? graph.Zero : Excess(graph, low, high);

    private static bool IsInOrder(Graph graph, Node low, Node high, int depth)
    {
        if (Excess(graph, low, high) is { IsLiteral: true, Value: <= 0 })
        {
            return true;
        }

        bool IsBelow(Node node) => IsInOrder(graph, node, high, depth - 2);
        bool IsAbove(Node node) => IsInOrder(graph, low, node, depth - 2);
        return depth > 0 && ((low.Operation == Operation.Min && low.Operands.Any(IsBelow))
            || (low.Operation == Operation.Max && low.Operands.All(IsBelow))
            || (high.Operation == Operation.Max && high.Operands.Any(IsAbove))
            || (high.Operation == Operation.Min && high.Operands.All(IsAbove)));
    }

    private static Node Excess(Graph graph, Node low, Node high)
    {
        var weights = new Dictionary<Node, Rational>();
        Collect(graph, weights, low, Rational.Of(1), Deepest);
        Collect(graph, weights, high, Rational.Of(-1), Deepest);
        var terms = weights.Where(term => term.Value.Sign != 0).OrderBy(term => term.Key.Id).ToList();
        if (terms.TrueForAll(term => term.Value.Sign < 0 && Graph.IsNonNegative(term.Key)))
        {
            return graph.Zero;
        }

        if (terms is [var only])
        {
            var signed = WithoutSizes(only.Key);
            return only.Value.Sign > 0 ? signed : graph.Negate(signed);
        }

        // Bounds on k * v - v cannot show its sign, and those on v * (k - 1) can.
        var shared = Factors(terms[0].Key).FirstOrDefault(factor => terms.TrueForAll(term => Factors(term.Key).Contains(factor)));
        Node Rest(Node term) => shared is null ? term : term == shared ? graph.One : term.A == shared ? term.B : term.A;

        var sum = graph.Zero;
        foreach (var term in terms)
        {
            var weight = term.Value.ToDouble();
            if (!Arithmetic.IsFinite(weight) || Rational.Of(weight) != term.Value)
            {
                return graph.Subtract(low, high);
            }

            sum = graph.Add(sum, graph.Multiply(Rest(term.Key), graph.Constant(weight)));
        }

        return shared is null ? sum : graph.Multiply(shared, sum);
    }

    private static Node[] Factors(Node node) => node.Operation == Operation.Multiply ? [node, node.A, node.B] : [node];

    /// <summary>Drops the factors that are never negative. What is left has the product's sign wherever that is not 0.</summary>
    private static Node WithoutSizes(Node node)
    {
        while (node.Operation == Operation.Multiply && node.Operands.Any(factor => Graph.IsNonNegative(factor)))
        {
            node = Graph.IsNonNegative(node.A) ? node.B : node.A;
        }

        return node;
    }

    private static void Collect(Graph graph, Dictionary<Node, Rational> weights, Node node, Rational weight, int depth)
    {
        void Take(Node part, double factor) => Collect(graph, weights, part, weight * Rational.Of(factor), depth - 1);
        switch (node.Operation)
        {
            case Operation.Constant when node != graph.One:
                Take(graph.One, node.Value);
                break;
            case Operation.Add or Operation.Subtract when depth > 0:
                Take(node.A, 1);
                Take(node.B, node.Operation == Operation.Add ? 1 : -1);
                break;
            case Operation.Negate:
                Take(node.A, -1);
                break;
            case Operation.Multiply when depth > 0 && node.B.IsLiteral:
                Take(node.A, node.B.Value);
                break;
            default:
                weights[node] = weights.TryGetValue(node, out var before) ? before + weight : weight;
                break;
        }
    }
}
