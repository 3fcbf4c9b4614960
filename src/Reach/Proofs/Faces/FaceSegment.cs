using Reach.Proofs.Polynomials;

namespace Reach.Proofs.Faces;

/// <summary>A box whose faces move at constant speed from one box to another.</summary>
internal sealed class FaceSegment(Interval[] first, Interval[] last) : Segment
{
    private static readonly MonomialSet Constant = new(0, [[]]);
    private static readonly MonomialSet Line = new(1, [[], [0]]);

    public override Interval Range(int state) => Interval.Hull(first[state], last[state]);

    public override double[]? InputAt(ReadOnlySpan<double> point) => null;

    protected override void Project(ReadOnlySpan<Weight> form, double negligible, Polynomial target)
    {
        // The form's greatest value over the box is linear in time, so a line above it at both ends is above it throughout.
        Interval start = default, end = default;
        foreach (var (state, factor) in form)
        {
            start += first[state] * factor;
            end += last[state] * factor;
        }

        target.Reset(Time.IsPoint ? Constant : Line);
        target.Add(start.IsFinite && end.IsFinite ? start.Hi : Interval.Undefined);
        if (!Time.IsPoint)
        {
            target.Coefficients[1] = Intervals.Rounding.AddUp(end.Hi, -start.Hi);
        }
    }
}
