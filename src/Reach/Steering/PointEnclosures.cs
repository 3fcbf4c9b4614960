using Reach.Proofs;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Covers;
using Reach.Steering.Linear;
using Reach.Work;

namespace Reach.Steering;

/// <summary>Proves where single trajectories end: by Taylor series, eight at a time, or by faces where the model is too large for those.</summary>
internal sealed class PointEnclosures(Forecast forecast)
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
        var field = forecast.Field;
        Arrival[] arrivals = [.. points.Select(point => new Arrival(Array.ConvertAll(point.Input, Interval.Point), point.Time, field.States))];
        var runs = Array.ConvertAll(arrivals, arrival => new TaylorRun(arrival, Accuracy));
        if (field.States <= MostStates)
        {
            var plan = new TaylorPlan(forecast, new Interval[field.Inputs.Length]);
            var scales = Array.ConvertAll(forecast.Peaks, peak => peak + 1e-100);
            var batches = runs.Chunk(Upward.Count).ToArray();
            Workers.For(batches.Length, index => TaylorFlow.Run(plan, plan.BasisOf(1), field.Structure.HasKinks ? KinkOrder : Order, scales, batches[index], deadline));
        }

        var left = Array.FindAll(runs, run => field.States > MostStates || run.Setback is not null);
        Workers.For(left.Length, index =>
        {
            var run = left[index];
            if (LinearSearch.TryPoint(forecast, run.Watcher, deadline))
            {
                run.Setback = null;
                return;
            }

            run.Setback = new FaceFlow(forecast).Run(run.Watcher, (run.Watcher.Until - field.Start) / FaceSteps, isTrial: false, deadline);
        });
        return [.. runs.Select((run, k) => (arrivals[k].Box, run.Setback))];
    }
}
