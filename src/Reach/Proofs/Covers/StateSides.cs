using Reach.Proofs.Polynomials;

namespace Reach.Proofs.Covers;

/// <summary>
/// The two sides of some states' ranges. Objective 2k is state firstState + k negated, and objective 2k + 1 is that state.
/// </summary>
internal sealed class StateSides(Interval[] windows, int firstState, int states) : Objectives(windows, 2 * states)
{
    public override bool AreSingleStates => true;

    /// <summary>A pair of entries as an interval.</summary>
    public static Interval Range(double[] uppers, int pair) => Interval.Between(-uppers[2 * pair], uppers[(2 * pair) + 1]);

    public override double Bound(int objective, Segment segment, Interval time, Aim aim, Maximiser maximiser, ref LikelySummit? summit)
    {
        var state = firstState + (objective / 2);
        var side = objective % 2 == 0 ? -1 : 1;
        var range = segment.Range(state);
        var plain = side < 0 ? -range.Lo : range.Hi;
        if (plain <= aim.Enough)
        {
            return plain;
        }

        segment.Project([new(state, side)], time, aim.Negligible, maximiser[0]);
        var bound = segment.Bound(maximiser, 1, time, aim);
        LikelySummit.Follow(segment, time, maximiser, ref summit);
        return Math.Min(plain, bound);
    }
}
