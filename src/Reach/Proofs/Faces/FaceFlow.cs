using Reach.Work;
using static Reach.Intervals.Rounding;

namespace Reach.Proofs.Faces;

/// <summary>
/// Encloses a piece in a moving box, by differential inequalities. A step takes time linear in a sparse model's size. The
/// box tends to the hull where the system is monotone, and grows where the system turns.
/// </summary>
internal sealed class FaceFlow
{
    /// <summary>A bound this near 0 counts as 0 in the test of a function's domain, which no box's soundness rests on.</summary>
    private const double Negligible = 1e-100;

    /// <summary>A trial gives up after this many times the steps that were asked for and that a simulation takes.</summary>
    private const double StepMultiple = 6;

    /// <summary>A trial gives up when a state's bound is this many times wider than the state is ever large.</summary>
    private const double LooseRatio = 4;

    private readonly Field field;
    private readonly FaceStep step;
    private readonly Interval[] first;
    private readonly Interval[] last;
    private readonly FaceSegment span;
    private readonly FaceSegment instant;

    public FaceFlow(Field field)
    {
        (this.field, step, first, last) = (field, new(field), new Interval[field.States], new Interval[field.States]);
        (span, instant) = (new(first, last), new(step.Box, step.Box));
    }

    /// <summary>The steps that the last run proved.</summary>
    public long Steps { get; private set; }

    /// <summary>Encloses the trajectories from a piece, and returns null if it reaches the watcher's end.</summary>
    /// <param name="inputs">The piece.</param>
    /// <param name="watcher">Takes the segments.</param>
    /// <param name="longest">The longest step of a flow.</param>
    /// <param name="isTrial">Whether another method stands by, so that a run that turns loose or slow should give up early.</param>
    /// <param name="deadline">When to stop.</param>
    public Setback? Run(Interval[] inputs, IWatcher watcher, double longest, bool isTrial, Deadline deadline)
    {
        var evaluator = step.Rates.Evaluator;
        inputs.AsSpan(0, field.States).CopyTo(step.Box);
        inputs.CopyTo(evaluator.Inputs, 0);
        step.Forget();
        (var time, var h, Steps) = (field.Start, longest, 0);
        var mostTries = ((watcher.Until - time) / longest * StepMultiple) + (field.SimulatedSteps * (isTrial ? StepMultiple : 100 * StepMultiple)) + field.Switches.Length;
        for (long tries = 0; time < watcher.Until; tries++)
        {
            deadline.Check();
            if (isTrial && FindLoose() is >= 0 and var loose)
            {
                return new(time, loose, Setback.Grows);
            }

            var stop = field.NextStop(time, watcher.Until);
            var end = field.Tape.IsDiscrete ? time + 1 : stop - time <= 1.001 * h ? stop : time + h;
            if (field.Tape.IsDiscrete)
            {
                Show(watcher, instant, time);
                if (!step.Map(time))
                {
                    return field.Explain(evaluator, time) ?? new(time, step.Culprit, Setback.Grows);
                }
            }
            else if (end == time || tries > mostTries)
            {
                return new(time, step.Culprit, Setback.Stalls);
            }
            else if (TryFlow(time, end))
            {
                Show(watcher, span, Interval.Between(time, end));
                h = Math.Min(longest, 1.1 * h);
            }
            else
            {
                // No shorter step helps where f has no bound even on the box itself.
                (h, evaluator.Time) = (Math.Min(h, end - time) / 2, time);
                if (Explain(instant, time) is { } setback)
                {
                    return setback;
                }

                continue;
            }

            step.Next.CopyTo(step.Box, 0);
            (time, Steps) = (end, Steps + 1);
        }

        Show(watcher, instant, time);
        return null;
    }

    private static void Show(IWatcher watcher, FaceSegment segment, Interval time)
    {
        if (watcher.Wants(time))
        {
            segment.Time = time;
            watcher.Take(segment);
        }
    }

    private bool TryFlow(double time, double end)
    {
        if (!step.Flow(time, end))
        {
            return false;
        }

        for (var i = 0; i < first.Length; i++)
        {
            var (below, above) = (step.Bulges[2 * i], step.Bulges[(2 * i) + 1]);
            first[i] = Interval.Between(AddDown(step.Box[i].Lo, -below), AddUp(step.Box[i].Hi, above));
            last[i] = Interval.Between(AddDown(step.Next[i].Lo, -below), AddUp(step.Next[i].Hi, above));
            if (!first[i].IsFinite || !last[i].IsFinite)
            {
                return false;
            }
        }

        // A guess may reach past the edge of a root's domain where the trajectories do not.
        return step.Rates.IsDefined || Explain(span, time) is null;
    }

    private int FindLoose()
    {
        for (var i = 0; i < first.Length; i++)
        {
            if (field.Peaks[i] > 0 && step.Box[i].Hi - step.Box[i].Lo > LooseRatio * field.Peaks[i])
            {
                return i;
            }
        }

        return -1;
    }

    private Setback? Explain(FaceSegment segment, double time)
    {
        for (var i = 0; i < first.Length; i++)
        {
            var (lo, hi) = segment.Range(i);
            step.Rates.Evaluator.Inputs[i] = Interval.Between(Math.Abs(lo) < Negligible ? 0 : lo, Math.Abs(hi) < Negligible ? 0 : hi);
        }

        return field.Explain(step.Rates.Evaluator, time);
    }
}
