using Reach.Proofs.Covers;
using Reach.Simulations;
using Reach.Work;

namespace Reach.Steering;

/// <summary>The hull of a scenario's states in each window, measured against simulated trajectories.</summary>
internal sealed class StateHull(Extremes extremes, double tolerance) : HullGoal(extremes.Windows, 0, extremes.Scenario.States, tolerance)
{
    /// <summary>
    /// Excess width under this share of a state's largest magnitude counts as none, so that a hull of no width can be met.
    /// </summary>
    private const double FloorShare = 1e-9;

    /// <summary>The floor of a state that is always 0. It is above all that the enclosures add to cover underflow.</summary>
    private const double LeastFloor = 1e-100;

    /// <summary>A simulation is taken to be right to this share of a state's largest magnitude, plus this share of any state's.</summary>
    private const double ErrorShare = 1e-6, NoiseShare = 1e-12;

    /// <summary>A trajectory is simulated where it promises this share of what is allowed.</summary>
    private const double WorthShare = 0.02;

    /// <summary>Pieces whose spread is under this share of the whole need no finer steps than that.</summary>
    private const double ScaleShare = 1e-3;

    /// <summary>Summits are simulated up to this product of their count, the steps and the states: about a tenth of a second.</summary>
    private const double MostProbeWork = 5e6;

    /// <summary>An enclosure's own state stands in for a simulation if its error is proved under this share of what is allowed.</summary>
    private const double AdoptedShare = 0.05;

    /// <summary>Where simulations are costly, a summit whose error is above this share of what is allowed waits for a finer one.</summary>
    private const double CoarseShare = 0.2;

    private readonly Climber climber = new(extremes);

    protected override double[] Levels => extremes.Levels;

    public static double FloorOf(double peak) => Math.Max(FloorShare * peak, LeastFloor);

    /// <summary>Simulates the first trajectories, then proves a box in each window.</summary>
    /// <exception cref="ReachException">No finite box was proved.</exception>
    public static Refined Prove(Extremes extremes, double tolerance, Effort effort)
    {
        var scenario = extremes.Scenario;
        effort.BeforeAnyBound(deadline => extremes.Sample(extremes.Influence.Seeds(), deadline));
        var forecast = Forecast.Of(scenario, extremes.Peaks, extremes.Steps, extremes.Stiffness);
        var refined = new Refiner(forecast, new StateHull(extremes, tolerance), effort).Run();
        return refined.Failure is { } failure
            ? throw failure.ToException(scenario, extremes.Ends() ?? Extremes.Ends(scenario, effort))
            : refined with { IsShortOfMemory = refined.IsShortOfMemory || extremes.IsShortOfMemory };
    }

    /// <summary>
    /// The simulated range of each state in a window, and its gap to an outer box. Integration error never puts it outside that box.
    /// </summary>
    /// <exception cref="ReachException">A simulation lies outside by more than its own error.</exception>
    public static (Interval[] Inner, double[] Gaps) Compare(Extremes extremes, int window, Interval[] outer, Deadline deadline)
    {
        var noise = NoiseShare * extremes.Peaks.Max();
        var share = ErrorShare + ClockNoise.Share(extremes.Scenario, extremes.Steps);
        for (var side = 0; side < 2 * outer.Length; side++)
        {
            var (i, visit) = (side / 2, extremes[(2 * window * outer.Length) + side]);
            double Outside(double[] state) => Math.Abs(outer[i].Clamp(state[i]) - state[i]);
            if (Outside(visit.State) > (share * extremes.Peaks[i]) + noise)
            {
                var audit = new Audit(extremes.Scenario, extremes.Peaks, extremes.Steps, deadline);
                audit.Examine(visit, Outside, $"'{extremes.Scenario.Model.StateNames[i]}' lies in {outer[i]}");
            }
        }

        Interval[] inner = [.. outer.Select((range, i) => StateSides.Range(extremes.Levels, (window * outer.Length) + i) is var (lo, hi) ? new Interval(range.Clamp(lo), range.Clamp(hi)) : default)];
        return (inner, [.. outer.Select((range, i) => GapOf(range.Width, inner[i].Width, FloorOf(extremes.Peaks[i])))]);
    }

    public override double[] Scales() => [.. Enumerable.Range(0, Objectives.Count / 2).Select(state => Math.Max(
        Floor(state) / Tolerance,
        ScaleShare * Enumerable.Range(0, Windows.Length).Min(w => Levels[(w * Objectives.Count) + (2 * state)] + Levels[(w * Objectives.Count) + (2 * state) + 1])))];

    /// <summary>A state that no simulation has moved asks for nothing: it is either exactly 0, or cannot be met.</summary>
    public override Func<int, int, double> Margins() =>
        (window, state) => extremes.Peaks[state] > 0 ? Allowed((window * Objectives.Count) + (2 * state)) / 2 : double.PositiveInfinity;

    protected override double Floor(int state) => FloorOf(extremes.Peaks[state]);

    protected override void Explore(int[] openEntries, LikelySummit?[] summits, bool isThorough, Deadline deadline)
    {
        List<(double[], double)> probes = [];
        var isCostly = (double)openEntries.Length * extremes.Steps * extremes.Scenario.States > MostProbeWork;
        foreach (var entry in openEntries)
        {
            if (isCostly && summits[entry] is { IsSharp: true } sharp && SparesSimulation(entry, sharp))
            {
                continue;
            }

            if (summits[entry] is { } summit && summit.Value > Levels[entry] + (WorthShare * Allowed(entry)) && (summit.Input is not null || summit.Time != extremes[entry].Time))
            {
                probes.Add((summit.Input ?? extremes[entry].Input, summit.Time));
            }
        }

        extremes.Probe(probes, deadline);
        if (isThorough)
        {
            climber.Climb(openEntries, entry => WorthShare * Allowed(entry), deadline);
        }
    }

    /// <summary>Takes the value that an enclosure proves to be reached, if it can. Returns whether no simulation is called for.</summary>
    private bool SparesSimulation(int entry, LikelySummit summit)
    {
        var level = summit.Value - summit.Error;
        if (!Windows[entry / Objectives.Count].IsPoint)
        {
            extremes.Raise(entry, level, null);
            return true;
        }

        // The ends of a box at an instant have witnesses, which must lie close to them.
        var allowed = Allowed(entry) + (Tolerance * Math.Max(0, level - Levels[entry]));
        if (summit.State is { } state && summit.StateError <= AdoptedShare * allowed)
        {
            var value = entry % 2 == 0 ? -state[extremes.StateOf(entry)] : state[extremes.StateOf(entry)];
            extremes.Raise(entry, value - summit.StateError, new(summit.Input!, summit.Time, state));
            return true;
        }

        return summit.Error > CoarseShare * allowed;
    }
}
