using System.Diagnostics;
using Reach.Work;

namespace Reach.Simulations;

/// <summary>
/// Compares F with the generated code at tens of thousands of points along a few trajectories, so that a narrow difference
/// is met. That takes longer than the smallest proofs. So each model has a credit of time, which covers its first answers and
/// grows by a small share of the time that each answer took. It proves nothing, and changes no answer that it lets pass.
/// </summary>
internal sealed class TrajectoryCheck
{
    private const int Trajectories = 8, MostRecords = 256, MostMapRecords = 4096;

    /// <summary>The points times the tape's nodes, and the fewest and most points.</summary>
    private const double Operations = 4e6, FewestPoints = 256, MostPoints = 32_768;

    /// <summary>The share of an answer's time that goes to the credit.</summary>
    private const double EarnedShare = 0.03;

    /// <summary>The memory limit for its simulations, which is the least that a caller may set.</summary>
    private const long MemoryLimit = 1 << 20;

    /// <summary>A model's first answers are always checked: compiling its code takes longer than they do.</summary>
    private const int FirstAnswers = 8;

    private static readonly TimeSpan Longest = TimeSpan.FromSeconds(0.5);

    private long answers;
    private long creditTicks;

    /// <summary>Checks an answer, if the model's credit allows.</summary>
    /// <param name="scenario">The problem, up to the last time of which the answer speaks.</param>
    /// <param name="witnesses">The trajectories that the answer shows.</param>
    /// <param name="started">The timestamp at which work on the answer began.</param>
    /// <param name="cancellation">Stops the check.</param>
    /// <exception cref="ReachException">F and the generated code disagree.</exception>
    public static void Run(Scenario scenario, IEnumerable<Visit> witnesses, long started, CancellationToken cancellation)
    {
        var account = scenario.Model.Derived(static _ => new TrajectoryCheck());
        var now = Stopwatch.GetTimestamp();
        var credit = Interlocked.Add(ref account.creditTicks, (long)(EarnedShare * (now - started)));
        var isFirst = Interlocked.Read(ref account.answers) < FirstAnswers;
        if (scenario.Duration > 0 && (isFirst || credit > 0))
        {
            Compare(scenario, witnesses, new(Longest, cancellation));
            Interlocked.Add(ref account.creditTicks, isFirst ? 0 : now - Stopwatch.GetTimestamp());
            Interlocked.Increment(ref account.answers);
        }
    }

    private static void Compare(Scenario scenario, IEnumerable<Visit> witnesses, Deadline deadline)
    {
        var points = Math.Clamp(Operations / scenario.Tape.Nodes.Length, FewestPoints, MostPoints);
        var inputs = Inputs(scenario, witnesses);
        var count = inputs.Length / scenario.Inputs.Length;
        var most = (int)Math.Min(points / count, scenario.Tape.IsDiscrete ? MostMapRecords : MostRecords);
        var records = (int)Math.Clamp(MemoryLimit / (sizeof(double) * count * scenario.States), 2, most);
        var times = Windows.Times([(scenario.Start, scenario.End)], records, scenario.Tape.IsDiscrete);
        var batch = new Batch(scenario, inputs, times: times) { MemoryLimit = MemoryLimit };
        try
        {
            if (TrySimulate(scenario, batch, deadline))
            {
                Walk(scenario, batch, scenario.Tape.IsDiscrete ? 1 : (int)Math.Ceiling(points / count / records), deadline);
            }
        }
        catch (TimeUpException)
        {
            // What was compared until then agreed.
        }
    }

    /// <summary>Some witnesses' inputs, then two opposite corners, then points spread over the box.</summary>
    private static double[] Inputs(Scenario scenario, IEnumerable<Visit> witnesses)
    {
        var others = Enumerable.Range(0, Trajectories)
            .Select(k => scenario.Inputs.Select((range, j) => range.At(k < 2 ? k : Sequence.Share(k, j))).ToArray());
        var inputs = witnesses.Select(visit => visit.Input).Distinct().Take(Trajectories / 2).Concat(others);
        return [.. inputs.Take(scenario.Uncertain.Length == 0 ? 1 : Trajectories).SelectMany(input => input)];
    }

    /// <summary>A verdict of Unsafe stands even where another trajectory does not last.</summary>
    private static bool TrySimulate(Scenario scenario, Batch batch, Deadline deadline)
    {
        try
        {
            Simulator.Run(scenario, batch, Simulator.SampleTolerance, deadline);
            return true;
        }
        catch (ReachException)
        {
            return false;
        }
    }

    /// <summary>Follows the chords between the records. Each trajectory has its own phase, so together they meet more times.</summary>
    private static void Walk(Scenario scenario, Batch batch, int pointsOnChord, Deadline deadline)
    {
        var comparison = new Comparison(scenario);
        for (var chord = 0; chord < batch.Count * (batch.Times.Length - 1); chord++)
        {
            deadline.Check();
            var (trajectory, record) = Math.DivRem(chord, batch.Times.Length - 1);
            var from = batch.State(trajectory, record);
            var to = batch.State(trajectory, record + 1);
            var span = new Interval(batch.Times[record], batch.Times[record + 1]);
            var phase = scenario.Tape.IsDiscrete ? 0 : (trajectory + 0.5) / batch.Count;
            batch.Input(trajectory).CopyTo(comparison.Input);
            for (var k = 0; k < pointsOnChord; k++)
            {
                var share = (k + phase) / pointsOnChord;
                for (var i = 0; i < from.Length; i++)
                {
                    comparison.Input[i] = from[i] + (share * (to[i] - from[i]));
                }

                comparison.At(span.At(share), mayLeaveDomain: true);
            }
        }
    }
}
