using System.Buffers;
using System.Runtime.CompilerServices;

namespace Reach.Models;

/// <summary>
/// Evaluates parts of a tape over intervals. Each node's value holds the exact value for all inputs in the given
/// ranges, since every operation rounds outward. Not safe to share between threads.
/// </summary>
internal sealed class TapeEvaluator
{
    /// <summary>The most floors in a row whose two values are tried apart.</summary>
    private const int MostCases = 4;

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
    public void Evaluate(ReadOnlySpan<int> cone, bool extended = false) => Evaluate(cone, extended, MostCases);

    /// <summary>Whether every component of f was defined when it was last evaluated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool HasRates()
    {
        foreach (var rate in tape.Rates)
        {
            if (!Values[rate].IsDefined)
            {
                return false;
            }
        }

        return true;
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
            Operation.Logrel => $"the argument of Log lies in {Values[node.A]}, which leaves its domain",
            Operation.Atan2 => "the arguments of Atan2 reach the origin or the negative x-axis, where it jumps",
            _ => $"the argument of {node.Operation} lies in {Values[node.A]}, which leaves its domain",
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Evaluate(ReadOnlySpan<int> cone, bool extended, int cases)
    {
        var nodes = tape.Nodes;
        var values = Values;
        for (var k = 0; k < cone.Length; k++)
        {
            var index = cone[k];
            ref readonly var node = ref nodes[index];
            if (node.Operation == Operation.Floor)
            {
                var floor = values[index] = Floor(node.A);
                if (floor.Width == 1 && cases > 0)
                {
                    EvaluateApart(index, cone[(k + 1)..], extended, cases - 1);
                    return;
                }

                continue;
            }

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

    /// <summary>
    /// The floor of a sloping line in time, but for the one instant at which that line may touch a whole number from below.
    /// An instant does not move a flow, and so a table may end with the horizon. A map's time is always a point.
    /// </summary>
    private Interval Floor(int argument) => Values[argument] is var a && a.IsFinite && !a.IsPoint && !Time.IsPoint && IsLineInTime(argument)
        ? Interval.Between(Math.Floor(a.Lo), Math.Max(Math.Floor(a.Lo), Math.Abs(a.Hi) < 1e15 ? Math.Ceiling(a.Hi) - 1 : a.Hi))
        : IntervalOperations.Floor(Values[argument]);

    private bool IsLineInTime(int index)
    {
        bool IsConstant(int operand) => tape.Nodes[operand] is { Operation: Operation.Constant, A: var at } && tape.Constants[at] != 0;
        while (tape.Nodes[index] is { Operation: >= Operation.Add and <= Operation.Negate } node)
        {
            var isFirst = node.Operation == Operation.Negate || IsConstant(node.B);
            if (!isFirst && (node.Operation == Operation.Divide || !IsConstant(node.A)))
            {
                return false;
            }

            index = isFirst ? node.A : node.B;
        }

        return tape.Nodes[index].Operation == Operation.Time;
    }

    /// <summary>
    /// Evaluates the later nodes for each of a floor's two values, and joins them. As a range, the floor would take an index
    /// such as k % 3 out of its table where it wraps.
    /// </summary>
    private void EvaluateApart(int floor, ReadOnlySpan<int> later, bool extended, int cases)
    {
        var (both, first) = (Values[floor], ArrayPool<Interval>.Shared.Rent(later.Length));
        Values[floor] = both.Lo;
        Evaluate(later, extended, cases);
        for (var k = 0; k < later.Length; k++)
        {
            first[k] = Values[later[k]];
        }

        Values[floor] = both.Hi;
        Evaluate(later, extended, cases);
        for (var k = 0; k < later.Length; k++)
        {
            Values[later[k]] = Interval.Hull(first[k], Values[later[k]]);
        }

        Values[floor] = both;
        ArrayPool<Interval>.Shared.Return(first);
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
