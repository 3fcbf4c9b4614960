using Reach.Proofs;
using Reach.Proofs.Polynomials;
using Reach.Simulations;
using Reach.Steering;
using Reach.Work;

namespace Reach.Safety;

/// <summary>
/// In each window, a bound below 0 on how deep any trajectory goes into the region; or else one trajectory that is proved
/// to be in it. Half-spaces are tested on the polynomials, so a set that passes a corner diagonally is not boxed.
/// </summary>
internal sealed class SafetyGoal(DepthSearch search, Interval[] windows) : Goal(windows, 1)
{
    /// <summary>A bound this near to a depth that is reached cannot be told from it: the set touches the region.</summary>
    private const double Touch = 1e-9;

    /// <summary>However narrow the margin, a round aims to gain no more than this factor.</summary>
    private const double MostExcess = 1e4;

    /// <summary>A polynomial may drop terms up to this share of the margin that simulations leave.</summary>
    private const double NegligibleShare = 0.1;

    /// <summary>The most leads to simulate in a round.</summary>
    private const int MostLeads = 16;

    private Visit? tried;

    /// <summary>The search's field.</summary>
    public Field Field { get; } = Field.Of(search.Scenario, search.Peaks, search.Steps);

    /// <summary>A trajectory that is proved to be in the region at its time.</summary>
    public Visit? Counterexample { get; private set; }

    public override bool IsDecided => Counterexample is not null;

    public override double Tolerance => Math.Clamp(-search.Depth, 1e-4, 0.03);

    public override double[] Scales() => Array.ConvertAll(search.Peaks, peak => (1e-4 * peak) + 1e-100);

    public override double Bound(Segment segment, Interval time, int entry, double found, Maximiser maximiser, ref Lead? lead)
    {
        var (enough, deepest) = (Math.Max(found, -double.Epsilon), double.NegativeInfinity);
        foreach (var clause in search.Clauses)
        {
            var plain = double.PositiveInfinity;
            for (var k = 0; k < clause.Length && plain > enough; k++)
            {
                plain = Math.Min(plain, clause[k].Depth(segment).Hi);
            }

            if (plain > enough)
            {
                // Leaving a half-space out can only raise the least depth, and one that lies wholly above it does not.
                var count = 0;
                foreach (var half in clause)
                {
                    if (half.Depth(segment).Lo <= plain)
                    {
                        segment.Project(half.Form, time, clause.Length == 1 ? -NegligibleShare * search.Depth : -1, maximiser[count]);
                        maximiser[count++].Add(-half.Bound);
                    }
                }

                plain = Math.Min(plain, maximiser.Bound(count, new(enough, Touch / 4, 0.25, 0)));
                Follow(segment, time, maximiser, ref lead);
            }

            deepest = Math.Max(deepest, plain);
        }

        return deepest;
    }

    public override double Excess(int entry, double upper) =>
        upper < 0 ? 0 : upper - Math.Min(search.Depth, 0) is var spread && spread <= Touch ? 1
        : double.IsFinite(upper) ? Math.Clamp(spread / Math.Max(-search.Depth, Touch), 1.01, MostExcess) : upper;

    public override void Review(double[] uppers, Lead?[] leads, bool isThorough, Deadline deadline)
    {
        var promising = leads.OfType<Lead>().Where(lead => lead.Value > search.Depth).OrderByDescending(lead => lead.Value).Take(MostLeads);
        search.Probe([.. promising.Select(lead => (lead.Input ?? search.Best.Input, lead.Time))], deadline);
        if (isThorough || search.Depth > -0.01 || uppers.All(upper => upper < 0))
        {
            search.Polish(deadline);
        }

        Prove(deadline);
    }

    /// <summary>Encloses the deepest trajectory, if it seems to be inside, and keeps it if it is.</summary>
    public void Prove(Deadline deadline)
    {
        if (search.Depth >= 0 && !ReferenceEquals(tried, search.Best))
        {
            var best = tried = search.Best;
            if (new Box(Field.Inputs, null).Contains(best.Input) && Windows[0].Lo <= best.Time && best.Time <= Windows[^1].Hi
                && new PointEnclosures(Field).Run([(best.Input, best.Time)], deadline) is [(var box, null)]
                && Array.Exists(search.Clauses, clause => Array.TrueForAll(clause, half => half.Holds(box))))
            {
                Counterexample = best with { State = [.. best.State.Select((x, i) => box[i].Clamp(x))] };
            }
        }
    }
}
