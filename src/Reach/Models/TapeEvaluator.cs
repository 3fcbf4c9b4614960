using System.Runtime.CompilerServices;

namespace Reach.Models;

/// <summary>
/// Evaluates parts of a tape over intervals. Each node's value holds the exact value for all inputs in the given
/// ranges, since every operation rounds outward. Not safe to share between threads.
/// </summary>
internal sealed class TapeEvaluator
{
    private readonly Tape tape;

    public TapeEvaluator(Tape tape)
    {
        this.tape = tape;
        Values = new Interval[tape.Nodes.Length];
        Inputs = new Interval[tape.Inputs];
    }

    public Interval Time { get; set; }

    /// <summary>The ranges of z = (x, p).</summary>
    public Interval[] Inputs { get; }

    /// <summary>Each node's value, as of the last evaluation that reached it.</summary>
    public Interval[] Values { get; }

    /// <summary>Evaluates the nodes of a <see cref="Tape.Cone"/>.</summary>
    /// <param name="cone">The nodes, in order.</param>
    /// <param name="extended">
    /// Whether to extend roots and the like continuously past the edge of their domain. A proof that does so must show
    /// afterwards that the trajectories stay inside the domain.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(ReadOnlySpan<int> cone, bool extended = false)
    {
        var nodes = tape.Nodes;
        var values = Values;
        foreach (var index in cone)
        {
            ref readonly var node = ref nodes[index];
            values[index] = node.Operation switch
            {
                Operation.Constant => Interval.Point(tape.Constants[node.A]),
                Operation.Input => Inputs[node.A],
                Operation.Time => Time,
                Operation.Undefined => Interval.Undefined,
                >= Operation.Pow and <= Operation.Acosh when extended => IntervalOperations.ApplyExtended(node, values),
                _ => IntervalOperations.Apply(node, values),
            };
        }
    }

    /// <summary>Says which operation made an evaluated node undefined, or returns null if it is defined.</summary>
    public string? ExplainUndefined(int index)
    {
        if (Values[index].IsDefined)
        {
            return null;
        }

        while (UndefinedOperand(tape.Nodes[index]) is { } operand)
        {
            index = operand;
        }

        var node = tape.Nodes[index];
        return node.Operation switch
        {
            Operation.Undefined => "F has no value there, as where it throws, an index leaves its table or a branch's limits are reversed",
            Operation.Input => "a state is unbounded",
            Operation.Divide or Operation.Ratio => $"it divides by a value in {Values[node.B]}, which holds 0",
            Operation.WholePower => $"it raises a value in {Values[node.A]}, which holds 0, to the power {node.B}",
            Operation.Atan2 => "the arguments of Atan2 reach the origin or the negative x-axis, where it jumps",
            _ => $"the argument of {node.Operation} lies in {Values[node.A]}, which leaves its domain",
        };
    }

    private int? UndefinedOperand(Node node)
    {
        for (var k = 0; k < node.Operation.Arity(); k++)
        {
            var isSkipped = node.Operation == Operation.Select && (k == 1 ? Values[node.A].Hi <= 0 : k == 2 && Values[node.A].Lo > 0);
            if (!isSkipped && !Values[node.Operand(k)].IsDefined)
            {
                return node.Operand(k);
            }
        }

        return null;
    }
}
