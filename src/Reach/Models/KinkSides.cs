namespace Reach.Models;

/// <summary>
/// Encloses the Jacobian on both sides of a kink that a box only touches. A guard whose range ends at 0 is never positive in
/// the box, so plain intervals take one side. That is enough for a proof, which never leaves the box.
/// </summary>
internal static class KinkSides
{
    /// <summary>Writes the value of each node in a cone. Returns whether the box touches some kink from below.</summary>
    public static bool Evaluate(
        Tape tape, int[] cone, Interval t, ReadOnlySpan<Interval> x, ReadOnlySpan<Interval> p, Span<Interval> values)
    {
        var touches = false;
        foreach (var index in cone)
        {
            var node = tape.Nodes[index];
            var isTouched = node.Operation == Operation.Select && tape.Jumps.ReadsInputs[node.A] && values[node.A].Hi == 0;
            touches |= isTouched;
            values[index] = node.Operation switch
            {
                Operation.Constant => Interval.Point(tape.Constants[node.A]),
                Operation.Input => node.A < x.Length ? x[node.A] : p[node.A - x.Length],
                Operation.Time => t,
                Operation.Undefined => Interval.Undefined,
                _ when isTouched => Either(values[node.C], values[node.B], tape.Nodes[node.B]),
                _ => IntervalOperations.Apply(node, values),
            };
        }

        return touches;
    }

    /// <summary>Where F would throw beyond the box, the box ends at an edge of its domain and there is no other side.</summary>
    private static Interval Either(Interval inside, Interval beyond, Node side) =>
        side.Operation == Operation.Undefined ? inside : Interval.Hull(inside, beyond);
}
