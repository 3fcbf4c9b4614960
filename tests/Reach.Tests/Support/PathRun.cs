using Reach.Proofs;
using Reach.Proofs.Covers;
using Reach.Proofs.Polynomials;
using Reach.Steering;
using Reach.Steering.Paths;

namespace Reach.Tests.Support;

/// <summary>A box that paths proved for one piece over one window, and whether their segments had clocks.</summary>
internal sealed record PathRun(bool HasClocks, int Piece, int Window, Box Box)
{
    private const double Accuracy = 1e-5;

    /// <summary>About the steps of a simulation, from which the steering takes its first step and its patience.</summary>
    private const int Steps = 30;

    /// <summary>Runs one batch with each kind of paths that suits a flow, and returns the boxes that they proved.</summary>
    public static List<PathRun> Enclose(ReachProblem problem, Interval[][] pieces, Interval[] windows, double[] peaks, int mostDegree)
    {
        var plan = new TaylorPlan(Forecast.Of(problem.Scenario, peaks, Steps));
        List<PathRun> found = [];
        foreach (var technique in PathTechnique.For(plan))
        {
            technique.Degree = Math.Min(technique.Degree, mostDegree);
            var sides = new Sides(windows, peaks.Length);
            var collectors = Array.ConvertAll(pieces, piece => sides.CollectorOf(plan.Field, piece));
            var enclose = technique.Prepare(Accuracy, Array.ConvertAll(peaks, peak => 1e-3 * peak), default);
            enclose(Array.ConvertAll(collectors, collector => new TaylorRun(collector, Accuracy)), default);
            foreach (var (piece, collector) in collectors.Index())
            {
                var uppers = Enumerable.Range(0, sides.Entries).Select(collector.Proved).Chunk(sides.Count);
                found.AddRange(uppers.Index().Where(window => Array.TrueForAll(window.Item, double.IsFinite))
                    .Select(window => new PathRun(sides.SawClocks, piece, window.Index, BoxOf(window.Item))));
            }
        }

        return found;
    }

    private static Box BoxOf(double[] uppers) => [.. uppers.Chunk(2).Select(pair => new Interval(-pair[0], pair[1]))];

    private sealed class Sides(Interval[] windows, int states) : Objectives(windows, 2 * states), IAims
    {
        private readonly StateSides sides = new([], 0, states);

        public bool SawClocks { get; private set; }

        public BoundCollector CollectorOf(Field field, Interval[] inputs) =>
            new(field, Reach.Proofs.Covers.Piece.Unbounded(inputs, Entries), this, this, new(), new LikelySummit[Entries]);

        public bool IsOpen(int entry, double upper) => true;

        public Aim AimAt(int entry, bool isInstant) => new(double.NegativeInfinity, Accuracy, 0, 0, Accuracy);

        public override double Bound(int objective, Segment segment, Interval time, Aim aim, Maximiser maximiser, ref LikelySummit summit)
        {
            SawClocks |= segment.IsSkewed;
            return sides.Bound(objective, segment, time, aim, maximiser, ref summit);
        }
    }
}
