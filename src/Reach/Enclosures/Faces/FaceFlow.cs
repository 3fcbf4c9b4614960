using Reach.Integration;
using static Reach.Intervals.Rounding;

namespace Reach.Enclosures.Faces;

/// <summary>
/// Encloses a piece by differential inequalities: no trajectory can leave through a face of a box that moves outward
/// faster than f anywhere on that face. Each step guesses how far the faces sweep, bounds f over the sweeps, and moves
/// each face strictly beyond that bound, rounded outward. It is first-order in time, and linear in a sparse model's size.
/// </summary>
internal sealed class FaceFlow
{
    /// <summary>A sweep is widened by this share of its length, and by this multiple of how much its speed last changed.</summary>
    private const double SweepShare = 0.1, ChangeMultiple = 1.5;

    /// <summary>Guesses at one step size before it is halved.</summary>
    private const int Guesses = 4;

    /// <summary>A face that overshoots its sweep this many times over was at rest, and a wave has just reached it.</summary>
    private const double WaveRatio = 10;

    /// <summary>Makes each inequality strict, so that the proof needs no uniqueness of solutions.</summary>
    private const double Strict = 1e-200;

    /// <summary>A bound this near 0 counts as 0 in the test of a function's domain, which no box's soundness rests on.</summary>
    private const double Negligible = 1e-100;

    /// <summary>A trial gives up after this many times the steps that were asked for and that a simulation takes.</summary>
    private const double StepMultiple = 6;

    /// <summary>A trial gives up when a state's bound is this many times wider than the state is ever large.</summary>
    private const double LooseRatio = 4;

    private readonly Field field;
    private readonly FaceRates rates;
    private readonly int n;
    private readonly Interval[] box;
    private readonly Interval[] next;
    private readonly FaceSegment step;
    private readonly FaceSegment instant;

    // Entry 2i is state i's lower face, and 2i + 1 its upper.
    private readonly Interval[] sweeps;
    private readonly double[] speeds;
    private readonly double[] changes;
    private bool hasSpeeds;
    private int culprit;

    // A wave would move one state further with each guess, so all sweeps get room for the largest one.
    private double wave;

    public FaceFlow(Field field)
    {
        (this.field, rates, n) = (field, new(field), field.States);
        (box, next) = (new Interval[n], new Interval[n]);
        (step, instant) = (new(box, next), new(box, box));
        (sweeps, speeds, changes) = (new Interval[2 * n], new double[2 * n], new double[2 * n]);
    }

    /// <summary>Encloses the trajectories from a piece, and returns null if it reaches the watcher's end.</summary>
    /// <param name="inputs">The piece.</param>
    /// <param name="watcher">Takes the segments.</param>
    /// <param name="longest">The longest step of a flow.</param>
    /// <param name="isTrial">Whether another method stands by, so that a run that turns loose or slow should give up early.</param>
    /// <param name="deadline">When to stop.</param>
    public Setback? Run(Interval[] inputs, IWatcher watcher, double longest, bool isTrial, Deadline deadline)
    {
        inputs.AsSpan(0, n).CopyTo(box);
        inputs.CopyTo(rates.Evaluator.Inputs, 0);
        Forget();
        var (time, h) = (field.Start, longest);
        var mostSteps = ((watcher.Until - time) / longest * StepMultiple) + (field.SimulatedSteps * (isTrial ? StepMultiple : 100.0 * StepMultiple)) + field.Switches.Length;
        for (long taken = 0; time < watcher.Until; taken++)
        {
            deadline.Check();
            if (isTrial && FindLoose() is >= 0 and var loose)
            {
                return new(time, loose, Setback.Grows);
            }

            if (field.Tape.IsDiscrete)
            {
                Show(watcher, instant, time);
                if (Map(time++) is { } setback)
                {
                    return setback;
                }

                continue;
            }

            var stop = field.NextStop(time, watcher.Until);
            var end = stop - time <= 1.001 * h ? stop : time + h;
            if (end == time || taken > mostSteps)
            {
                return field.Explain(rates.Evaluator, time) ?? new(time, culprit, Setback.Stalls);
            }

            if (!TryStep(time, end))
            {
                h = Math.Min(h, end - time) / 2;
                if (Hopeless(time) is { } setback)
                {
                    return setback;
                }

                continue;
            }

            Show(watcher, step, Interval.Between(time, end));
            next.CopyTo(box, 0);
            (time, h) = (end, Math.Min(longest, 1.25 * h));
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

    private int FindLoose()
    {
        for (var i = 0; i < n; i++)
        {
            if (field.Peaks[i] > 0 && box[i].Hi - box[i].Lo > LooseRatio * field.Peaks[i])
            {
                return i;
            }
        }

        return -1;
    }

    /// <summary>Surveys the box itself. No step helps where f has no bound even there.</summary>
    private Setback? Hopeless(double time)
    {
        rates.Evaluator.Time = time;
        for (var i = 0; i < n; i++)
        {
            rates.Evaluator.Inputs[i] = Snap(box[i]);
        }

        return field.Explain(rates.Evaluator, time);
    }

    private static Interval Snap(Interval range) =>
        Interval.Between(Math.Abs(range.Lo) < Negligible ? 0 : range.Lo, Math.Abs(range.Hi) < Negligible ? 0 : range.Hi);

    private Setback? Map(double time)
    {
        rates.Evaluator.Time = time;
        box.CopyTo(rates.Evaluator.Inputs, 0);
        rates.Survey();
        for (var i = 0; i < n; i++)
        {
            next[i] = Interval.Between(rates.Bound(i, box[i], upper: false), rates.Bound(i, box[i], upper: true));
            if (!next[i].IsFinite || !rates.IsDefined)
            {
                return field.Explain(rates.Evaluator, time) ?? new(time, i, Setback.Grows);
            }
        }

        next.CopyTo(box, 0);
        return null;
    }

    private bool TryStep(double time, double end)
    {
        var h = Interval.Point(end) - time;
        (rates.Evaluator.Time, wave) = (Interval.Between(time, end), 0);
        for (var guess = 0; guess < Guesses; guess++)
        {
            if (!Guess(h.Hi))
            {
                break;
            }

            rates.Survey();
            if (Move(h, findsWaves: guess > 0))
            {
                return rates.IsDefined || StaysInDomain();
            }
        }

        Forget();
        return false;
    }

    private void Forget()
    {
        Array.Clear(speeds);
        Array.Clear(changes);
        hasSpeeds = false;
    }

    private bool Guess(double h)
    {
        for (var face = 0; face < 2 * n; face++)
        {
            var (i, isUpper) = (face / 2, face % 2 == 1);
            var from = isUpper ? box[i].Hi : box[i].Lo;
            var (to, pad) = (from + (h * speeds[face]), h * ((SweepShare * Math.Abs(speeds[face])) + (ChangeMultiple * changes[face])));
            var outward = (8 * Unit * Math.Abs(to)) + (4 * Strict) + wave;
            sweeps[face] = Interval.Between(Math.Min(from, to - pad - (isUpper ? 0 : outward)), Math.Max(from, to + pad + (isUpper ? outward : 0)));
            if (!sweeps[face].IsFinite)
            {
                culprit = i;
                return false;
            }

            rates.Evaluator.Inputs[i] = isUpper ? Interval.Hull(sweeps[face - 1], sweeps[face]) : default;
        }

        return true;
    }

    /// <summary>Moves each face, and returns whether all stay inside their sweeps. A face may always lag on its way inward.</summary>
    private bool Move(Interval h, bool findsWaves)
    {
        var holds = true;
        for (var i = 0; i < n; i++)
        {
            Interval below = sweeps[2 * i], above = sweeps[(2 * i) + 1];
            double least = rates.Bound(i, below, upper: false), most = rates.Bound(i, above, upper: true);
            var lo = AddDown(box[i].Lo, AddDown(MultiplyDown(least, least < 0 ? h.Hi : h.Lo), -Strict));
            var hi = AddUp(box[i].Hi, AddUp(MultiplyUp(most, most > 0 ? h.Hi : h.Lo), Strict));
            if (!(lo >= below.Lo && hi <= above.Hi))
            {
                var overshoot = Math.Max(below.Lo - lo, hi - above.Hi);
                (holds, culprit) = (false, i);
                wave = findsWaves && overshoot > WaveRatio * Math.Max(below.Width, above.Width) ? Math.Max(wave, 2 * overshoot) : wave;
            }

            next[i] = Interval.Between(Math.Min(lo, below.Hi), Math.Max(hi, above.Lo));
            (changes[2 * i], changes[(2 * i) + 1]) = hasSpeeds ? (Math.Abs(least - speeds[2 * i]), Math.Abs(most - speeds[(2 * i) + 1])) : (0, 0);
            (speeds[2 * i], speeds[(2 * i) + 1]) = (least, most);
        }

        hasSpeeds = true;
        return holds;
    }

    private bool StaysInDomain()
    {
        for (var i = 0; i < n; i++)
        {
            rates.Evaluator.Inputs[i] = Snap(step.Range(i));
        }

        return field.Explain(rates.Evaluator, 0) is null;
    }
}
