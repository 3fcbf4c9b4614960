using Reach.Proofs;
using Reach.Proofs.Faces;
using Reach.Work;

namespace Reach.Steering;

/// <summary>Steps an enclosure by faces over the horizon, and gives up where it turns loose or slow.</summary>
internal sealed class FaceFlow(Forecast forecast)
{
    /// <summary>A trial gives up after this many times the steps that were asked for and that a simulation takes.</summary>
    private const double StepMultiple = 6;

    /// <summary>A run that no other method stands behind may take this many times a trial's steps.</summary>
    private const double LastResortMultiple = 100;

    /// <summary>A trial gives up when a state's bound is this many times wider than the state is ever large.</summary>
    private const double LooseRatio = 4;

    private readonly FaceStep step = new(forecast.Field);
    private readonly FaceGuesses guesses = new(forecast.Field.States);

    /// <summary>The steps that the last run proved.</summary>
    public long Steps { get; private set; }

    /// <summary>Encloses the trajectories from a watcher's inputs, and returns null if it reaches the watcher's end.</summary>
    /// <param name="watcher">Takes the segments.</param>
    /// <param name="longest">The longest step of a flow.</param>
    /// <param name="isTrial">Whether another method stands by, so that a run that turns loose or slow should give up early.</param>
    /// <param name="deadline">When to stop.</param>
    public Setback? Run(IWatcher watcher, double longest, bool isTrial, Deadline deadline)
    {
        var enclosure = new FaceEnclosure(step, watcher);
        var expectedSteps = ((watcher.Until - enclosure.Time) / longest) + (forecast.ExplicitSteps * (isTrial ? 1 : LastResortMultiple));
        var mostTries = (StepMultiple * expectedSteps) + forecast.Switches.Length;
        var h = longest;
        guesses.Forget();
        Steps = 0;
        for (long tries = 0; enclosure.Time < watcher.Until; tries++)
        {
            deadline.Check();
            var time = enclosure.Time;
            if (isTrial && FindLoose(enclosure.Box) is >= 0 and var loose)
            {
                return new(time, loose, Setback.Grows);
            }

            var setback = forecast.Field.Tape.IsDiscrete ? enclosure.StepMap() : TryFlow(tries > mostTries);
            if (setback is not null)
            {
                return setback;
            }

            Steps += enclosure.Time > time ? 1 : 0;
        }

        return null;

        Setback? TryFlow(bool isOverdue)
        {
            var time = enclosure.Time;
            var stop = forecast.NextStop(time, watcher.Until);
            var end = stop - time <= 1.001 * h ? stop : time + h;
            if (end == time || isOverdue)
            {
                return new(time, guesses.Culprit, Setback.Stalls);
            }

            var holds = guesses.TryStep(enclosure, step.Needs, end);
            h = holds ? Math.Min(longest, 1.1 * h) : Math.Min(h, end - time) / 2;
            return holds ? null : enclosure.Explain();
        }
    }

    private int FindLoose(ReadOnlySpan<Interval> box)
    {
        for (var i = 0; i < box.Length; i++)
        {
            if (forecast.Peaks[i] > 0 && box[i].Hi - box[i].Lo > LooseRatio * forecast.Peaks[i])
            {
                return i;
            }
        }

        return -1;
    }
}
