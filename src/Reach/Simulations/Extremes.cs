using Reach.Work;

namespace Reach.Simulations;

/// <summary>Where one simulated trajectory was at one time.</summary>
internal sealed record Visit(double[] Input, double Time, double[] State);

/// <summary>
/// The lowest and highest simulated value of each state in each window of time. Entry 2 (n × window + state) is the
/// lowest, negated, and the entry after it the highest, so that every entry is a greatest value.
/// </summary>
internal sealed class Extremes
{
    private readonly Visit?[] visits;

    public Extremes(Scenario scenario, Interval[] windows)
    {
        (Scenario, Windows, Influence) = (scenario, windows, new(scenario));
        visits = new Visit?[2 * scenario.States * windows.Length];
        Levels = new double[visits.Length];
        Array.Fill(Levels, double.NegativeInfinity);
        Peaks = new double[scenario.States];
    }

    public Scenario Scenario { get; }

    public Interval[] Windows { get; }

    public Influence Influence { get; }

    /// <summary>Each entry's greatest value so far.</summary>
    public double[] Levels { get; }

    /// <summary>The largest magnitude that each state took at any time.</summary>
    public double[] Peaks { get; }

    /// <summary>The most steps that a trajectory took.</summary>
    public int Steps { get; private set; }

    /// <summary>The trajectory that holds an entry's level.</summary>
    public Visit this[int entry] => visits[entry] ?? throw new InvalidOperationException("Nothing was simulated in this window.");

    /// <summary>The trajectories that hold the levels.</summary>
    public IEnumerable<Visit> Visits => visits.OfType<Visit>();

    public int StateOf(int entry) => entry / 2 % Scenario.States;

    /// <summary>Simulates the inputs, and looks at each in every window.</summary>
    public Batch Sample(double[] inputs, Deadline deadline)
    {
        // Three looks inside a window catch a turning point to a few percent of its motion there.
        var parts = Windows.Length <= 512 ? 4 : 1;
        return Take(Simulator.Run(Scenario, new Batch(Scenario, inputs, times: Work.Windows.Times(Windows, parts, Scenario.Tape.IsDiscrete)), Simulator.FineTolerance, deadline));
    }

    /// <summary>Simulates each input up to its own time.</summary>
    public void Probe(IReadOnlyList<(double[] Input, double Time)> probes, Deadline deadline) =>
        Take(Simulator.Run(Scenario, Batch.Of(Scenario, probes), Simulator.FineTolerance, deadline));

    /// <summary>Raises a level to a value that an enclosure shows to be reached. With no visit, the entry keeps its earlier one.</summary>
    public void Raise(int entry, double level, Visit? visit)
    {
        if (level > Levels[entry])
        {
            (Levels[entry], visits[entry]) = (level, visit ?? visits[entry]);
        }
    }

    private Batch Take(Batch batch)
    {
        var n = Scenario.States;
        Steps = Math.Max(Steps, batch.Steps);
        for (var i = 0; i < n; i++)
        {
            Peaks[i] = Math.Max(Peaks[i], batch.Peaks[i]);
        }

        for (var trajectory = 0; trajectory < batch.Count; trajectory++)
        {
            double[]? input = null;
            for (var record = 0; record < batch.Times.Length; record++)
            {
                var (time, visit) = (batch.Time(trajectory, record), default(Visit));
                var state = batch.State(trajectory, record);
                for (var w = Work.Windows.First(Windows, time); w < Windows.Length && Windows[w].Lo <= time; w++)
                {
                    for (var side = 0; side < 2 * n; side++)
                    {
                        var (entry, level) = ((2 * n * w) + side, side % 2 == 0 ? -state[side / 2] : state[side / 2]);
                        if (level > Levels[entry])
                        {
                            Levels[entry] = level;
                            visits[entry] = visit ??= new(input ??= batch.Input(trajectory).ToArray(), time, state.ToArray());
                        }
                    }
                }
            }
        }

        return batch;
    }
}
