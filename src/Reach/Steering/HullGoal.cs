using Reach.Proofs;
using Reach.Proofs.Polynomials;
using Reach.Simulations;
using Reach.Work;

namespace Reach.Steering;

/// <summary>
/// Boxes that are wider than the values known to be reached by no more than a tolerance. Its entries are laid out as
/// in <see cref="Extremes"/>, for the states from <paramref name="firstState"/> on.
/// </summary>
internal abstract class HullGoal(Interval[] windows, int firstState, int states, double tolerance) : Goal(windows, 2 * states)
{
    /// <summary>Bounding a polynomial may use up this share of what is allowed, and so may dropping its smallest terms.</summary>
    private const double BoundingShare = 0.06;

    /// <summary>A tube bounds many polynomials, so it takes any bound within this share of what is allowed.</summary>
    private const double StepShare = 0.4;

    private readonly double[] allowances = new double[2 * states * windows.Length];

    public override double Tolerance => tolerance;

    /// <summary>Each entry's greatest value that is known to be reached.</summary>
    protected abstract double[] Levels { get; }

    /// <summary>The share by which a width exceeds the width that is reached, past a floor.</summary>
    public static double GapOf(double outer, double inner, double floor) => outer - inner - floor is > 0 and var excess ? excess / Math.Max(inner, floor) : 0;

    /// <summary>A pair of entries as an interval.</summary>
    public static Interval Range(double[] uppers, int pair) => Interval.Between(-uppers[2 * pair], uppers[(2 * pair) + 1]);

    public override double Bound(Segment segment, Interval time, int entry, double found, Maximiser maximiser, ref Lead? lead)
    {
        var (state, side) = (firstState + (entry / 2 % states), entry % 2 == 0 ? -1 : 1);
        var (range, enough) = (segment.Range(state), Math.Max(found, Levels[entry] + ((time.IsPoint ? BoundingShare : StepShare) * Allowed(entry))));
        var plain = side < 0 ? -range.Lo : range.Hi;
        if (plain <= enough)
        {
            return plain;
        }

        segment.Project([new(state, side)], time, BoundingShare * Allowed(entry), maximiser[0]);
        var bound = maximiser.Bound(1, new(enough, BoundingShare * Floor(entry / 2 % states), BoundingShare * tolerance, -Levels[entry ^ 1]));
        Follow(segment, time, maximiser, ref lead);
        return Math.Min(plain, bound);
    }

    public override double Excess(int entry, double upper) => allowances[entry] > 0 ? (upper - Levels[entry]) / allowances[entry] : double.PositiveInfinity;

    public override void Review(double[] uppers, Lead?[] leads, bool isThorough, Deadline deadline)
    {
        Share(uppers);
        try
        {
            Explore([.. Enumerable.Range(0, Entries).Where(entry => Excess(entry, uppers[entry]) > 1).OrderByDescending(entry => Excess(entry, uppers[entry]))], leads, isThorough, deadline);
        }
        finally
        {
            Share(uppers);
        }
    }

    /// <summary>The excess width that counts as none, for the state that is this many after the first.</summary>
    protected abstract double Floor(int state);

    /// <summary>Raises the levels where it can.</summary>
    protected abstract void Explore(int[] openEntries, Lead?[] leads, bool isThorough, Deadline deadline);

    /// <summary>The excess width that both sides of an entry's range may have together.</summary>
    protected double Allowed(int entry) => (tolerance * Math.Max(0, Levels[entry] + Levels[entry ^ 1])) + Floor(entry / 2 % states);

    /// <summary>Each side may use half of what is allowed, and what the other side leaves.</summary>
    private void Share(double[] uppers)
    {
        double gap = 0;
        for (var entry = 0; entry < Entries; entry++)
        {
            // The hair's breadth covers the rounding of the gap as it is reported.
            var allowed = 0.999 * Allowed(entry);
            allowances[entry] = allowed - Math.Min(uppers[entry ^ 1] - Levels[entry ^ 1], allowed / 2);
            gap = Math.Max(gap, GapOf(uppers[entry] + uppers[entry ^ 1], Levels[entry] + Levels[entry ^ 1], Floor(entry / 2 % states)));
        }

        Gap = double.IsFinite(gap) ? gap : null;
    }
}
