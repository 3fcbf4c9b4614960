using Reach.Proofs;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Faces;
using Reach.Proofs.TaylorModels;
using Reach.Work;

namespace Reach.Steering;

/// <summary>Proves where single trajectories end: by Taylor series, eight at a time, or by faces where the model is too large for those.</summary>
internal sealed class PointEnclosures(Field field)
{
    /// <summary>The error of one step, as a share of a state's largest magnitude.</summary>
    private const double Accuracy = 1e-13;

    private const int Order = 12, KinkOrder = 8;

    /// <summary>A step of the Taylor models costs the cube of this.</summary>
    private const int MostStates = 64;

    /// <summary>Faces are second-order at best, so this many steps get about five digits of the motion right.</summary>
    private const int FaceSteps = 256;

    /// <summary>Encloses each input's state at its time. A box holds only where there is no setback.</summary>
    public (Interval[] Box, Setback? Setback)[] Run(IReadOnlyList<(double[] Input, double Time)> points, Deadline deadline)
    {
        Arrival[] arrivals = [.. points.Select(point => new Arrival(point.Time, field.States))];
        TaylorRun[] runs = [.. points.Select((point, k) => new TaylorRun(Array.ConvertAll(point.Input, Interval.Point), arrivals[k], Accuracy))];
        if (field.States <= MostStates)
        {
            var (plan, scales) = (new TaylorPlan(field, hasVariables: false), Array.ConvertAll(field.Peaks, peak => peak + 1e-100));
            var batches = runs.Chunk(Upward.Count).ToArray();
            Workers.For(batches.Length, index => TaylorFlow.Run(plan, plan.BasisOf(1), field.Structure.HasKinks ? KinkOrder : Order, scales, batches[index], deadline));
        }

        var left = Array.FindAll(runs, run => field.States > MostStates || run.Setback is not null);
        Workers.For(left.Length, index =>
        {
            var run = left[index];
            run.Setback = new FaceFlow(field).Run(run.Inputs, run.Watcher, (run.Watcher.Until - field.Start) / FaceSteps, isTrial: false, deadline);
        });
        return [.. runs.Select((run, k) => (arrivals[k].Box, run.Setback))];
    }

    private sealed class Arrival(double until, int states) : IWatcher
    {
        public Interval[] Box { get; } = [.. Enumerable.Repeat(Interval.Undefined, states)];

        public double Until => until;

        public bool Wants(Interval time) => time == until;

        public void Take(Segment segment)
        {
            for (var i = 0; i < states; i++)
            {
                Box[i] = segment.Range(i);
            }
        }
    }
}
