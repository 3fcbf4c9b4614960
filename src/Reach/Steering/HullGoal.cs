using Reach.Proofs.Covers;
using Reach.Proofs.Polynomials;
using Reach.Simulations;
using Reach.Work;

namespace Reach.Steering;

/// <summary>
/// Boxes that are wider than the values known to be reached by no more than a tolerance. Its entries are laid out as
/// in <see cref="Extremes"/>, for the states from <paramref name="firstState"/> on.
/// </summary>
internal abstract class HullGoal(Interval[] windows, int firstState, int states, double tolerance)
    : Goal(new StateSides(windows, firstState, states))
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

    public override Aim AimAt(int entry, bool isInstant) => new(
        Enough: Levels[entry] + ((isInstant ? BoundingShare : StepShare) * Allowed(entry)),
        Slack: BoundingShare * Floor(entry / 2 % states),
        Share: BoundingShare * tolerance,
        Origin: -Levels[entry ^ 1],
        Negligible: BoundingShare * Allowed(entry));

    public override double Excess(int entry, double upper) => allowances[entry] > 0 ? (upper - Levels[entry]) / allowances[entry] : double.PositiveInfinity;

    public override void Review(double[] uppers, LikelySummit?[] summits, bool isThorough, Deadline deadline)
    {
        Share(uppers);
        try
        {
            var open = Enumerable.Range(0, Entries).Where(entry => Excess(entry, uppers[entry]) > 1);
            Explore([.. open.OrderByDescending(entry => Excess(entry, uppers[entry]))], summits, isThorough, deadline);
        }
        finally
        {
            Share(uppers);
        }
    }

    /// <summary>The excess width that counts as none, for the state that is this many after the first.</summary>
    protected abstract double Floor(int state);

    /// <summary>Raises the levels where it can.</summary>
    protected abstract void Explore(int[] openEntries, LikelySummit?[] summits, bool isThorough, Deadline deadline);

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
