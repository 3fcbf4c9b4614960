using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Remainders;
using Reach.Proofs.Series;
using Reach.Proofs.TaylorModels;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering;

/// <summary>One piece to enclose with Taylor models, and how that went.</summary>
/// <param name="inputs">The piece.</param>
/// <param name="watcher">Takes its segments.</param>
/// <param name="accuracy">The error that a step in time may add, as a share of a state's scale.</param>
internal sealed class TaylorRun(Interval[] inputs, IWatcher watcher, double accuracy)
{
    public Interval[] Inputs => inputs;

    public IWatcher Watcher => watcher;

    public double Accuracy => accuracy;

    /// <summary>Why it stopped short, if it did.</summary>
    public Setback? Setback { get; set; }

    public Diagnosis? Diagnosis { get; set; }
}

/// <summary>
/// Encloses up to eight pieces, one a lane, each with its own steps. The state is a polynomial in the inputs plus a
/// remainder. A step moves the polynomial by its Taylor series in time, and the remainder by the step's Jacobian. What
/// either misses joins the remainder: truncation, rounding, the next term in time, the Jacobian's radius, and the drift
/// across kinks.
/// </summary>
internal sealed unsafe class TaylorFlow
{
    /// <summary>A proof that takes this many times a simulation's steps, and this many besides, is better split.</summary>
    private const int StepMultiple = 40, SpareSteps = 2000;

    /// <summary>
    /// An enclosure is lost when its remainder outweighs a state's spread and this share of its peak, has fed on itself
    /// for this many bits, and has cut the steps to this share of their mean.
    /// </summary>
    private const double LostShare = 1e-3, LostWrapping = 3, LostStep = 0.2;

    /// <summary>
    /// Steps across a kink are first-order, so they may be this many times less accurate at a state's least scale. A small
    /// piece that crosses one slowly would otherwise take steps without end.
    /// </summary>
    private const double KinkMultiple = 3e4;

    /// <summary>Monomials are weighed once in this many steps, which costs as much as an order in time.</summary>
    private const int StepsBetweenWeighings = 4;

    private readonly TaylorPlan plan;
    private readonly Field field;
    private readonly int n;
    private readonly double[] scales;
    private readonly TaylorAlgebra algebra;
    private readonly ModelSeries series;
    private readonly StepProof proof;
    private readonly Remainder remainder;
    private readonly ErrorSources sources;
    private readonly TaylorSegment segment;
    private readonly TaylorRun[] runs;
    private readonly Lanes* added;
    private readonly Lanes* weights;
    private readonly TaylorModel* images;
    private Lanes time;
    private Lanes active;

    private TaylorFlow(TaylorPlan plan, Basis basis, int order, double[] scales, TaylorRun[] runs, Arena arena)
    {
        (this.plan, field, n, this.scales, this.runs) = (plan, plan.Field, plan.Field.States, scales, runs);
        order = field.Tape.IsDiscrete ? 1 : order;
        var coefficients = BallSeries.CopyCoefficients(plan.Program, arena);
        algebra = new(basis, arena);
        series = new(plan.Program, coefficients, algebra, TaylorPlan.Degrees(basis.Degree, order), arena);
        proof = new(plan, coefficients, order, arena);
        remainder = new(n, arena);
        sources = new(plan, basis, arena);
        segment = new(plan, basis, series, proof, remainder);
        added = arena.Take<Lanes>(n);
        weights = arena.Take<Lanes>(n);
        images = algebra.Make([.. Enumerable.Repeat(basis.Degree, field.Tape.IsDiscrete ? n : 0)]);
    }

    /// <summary>Encloses the pieces. No lane's result depends on the thread that ran it.</summary>
    /// <param name="plan">The field.</param>
    /// <param name="basis">The polynomials' monomials.</param>
    /// <param name="order">The order in time.</param>
    /// <param name="scales">The least scale of each state; a piece's own spread takes over above it.</param>
    /// <param name="runs">One to eight pieces.</param>
    /// <param name="deadline">When to stop.</param>
    public static void Run(TaylorPlan plan, Basis basis, int order, double[] scales, TaylorRun[] runs, Deadline deadline)
    {
        using var arena = new Arena();
        new TaylorFlow(plan, basis, order, scales, runs, arena).Run(deadline);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run(Deadline deadline)
    {
        var (accuracy, stop) = (Load(), time);
        var mostSteps = field.Tape.IsDiscrete ? long.MaxValue : ((long)StepMultiple * field.SimulatedSteps) + SpareSteps + field.Switches.Length;
        for (long steps = 0; ; steps++)
        {
            deadline.Check();
            Survey(accuracy, steps == 0);
            for (var lane = 0; lane < runs.Length; lane++)
            {
                if (IsSet(active, lane))
                {
                    Lane(ref stop, lane) = Arrive(lane, steps > mostSteps);
                }
            }

            if (!Any(active))
            {
                return;
            }

            if (field.Tape.IsDiscrete)
            {
                StepMap();
            }
            else
            {
                StepFlow(stop, steps);
            }

            sources.Close(proof.Transition.Deviation, added, remainder.Sizes, weights, active);
            remainder.Advance(proof.Transition.Matrix, added);
            time = proof.End;
        }
    }

    /// <summary>Puts a piece in each lane, and returns their accuracies.</summary>
    private Lanes Load()
    {
        Lanes accuracy = default;
        time = Vector512.Create(field.Start);
        active = Vector512.LessThan(Lanes.Indices, Vector512.Create((double)runs.Length));
        for (var lane = 0; lane < Count; lane++)
        {
            var run = runs[Math.Min(lane, runs.Length - 1)];
            (proof.Pieces[lane], Lane(ref accuracy, lane)) = (run.Inputs, run.Accuracy);
        }

        series.Load(proof.Pieces, plan.Variables);
        proof.Begin((runs.Max(run => run.Watcher.Until) - field.Start) / Math.Max(1, field.SimulatedSteps));
        return accuracy;
    }

    /// <summary>Encloses the states' ranges, and scales the next step's tolerances to them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Survey(Lanes accuracy, bool isStart)
    {
        for (var i = 0; i < n; i++)
        {
            var state = series[i];
            proof.OverStart.Ranges[i] = new Ball(state->Constant, Up(state->Spread + state->Error + remainder.Sizes[i])).Bounds;
            for (var lane = 0; lane < Count && isStart; lane++)
            {
                // Exact ends let a state start on the edge of a function's domain.
                proof.OverStart.Ranges[i][lane] = proof.Pieces[lane][i];
            }

            proof.SmoothFit.Outline(i, state, remainder.Sizes[i]);
            var scale = Vector512.MaxNumber(state->Spread, Vector512.Create(scales[i]));
            weights[i] = Lanes.One / scale;
            proof.Limits.Tolerances[i] = Fma(accuracy, scale, Fma(Vector512.Abs(state->Constant), Vector512.Create(Intervals.Rounding.Unit), remainder.Sizes[i] * 1e-6));
            proof.Limits.KinkTolerances[i] = Fma(accuracy, Vector512.Create(KinkMultiple * scales[i]), 20 * proof.Limits.Tolerances[i]);
        }
    }

    /// <summary>Shows a lane's present instant, ends the lane if it is due or lost, and returns its next stop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Arrive(int lane, bool isOverdue)
    {
        var (now, until) = (time[lane], runs[lane].Watcher.Until);
        for (var i = 0; i < n; i++)
        {
            if (!double.IsFinite(proof.OverStart.Ranges[i].Hi[lane] - proof.OverStart.Ranges[i].Lo[lane]))
            {
                return Finish(lane, new(now, i, Setback.Grows));
            }
        }

        if (field.Tape.IsDiscrete || now >= until)
        {
            Show(lane, now);
        }

        return now >= until ? Finish(lane, null) : isOverdue ? Finish(lane, new(now, Worst(lane), Setback.Stalls)) : field.NextStop(now, until);
    }

    private double Finish(int lane, Setback? setback)
    {
        (runs[lane].Setback, runs[lane].Diagnosis, Lane(ref active, lane)) = (setback, sources.Read(lane), 0);
        return time[lane];
    }

    private int Worst(int lane) => Enumerable.Range(0, n).MaxBy(i => remainder.Sizes[i][lane] * weights[i][lane]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Show(int lane, Interval span)
    {
        if (runs[lane].Watcher.Wants(span))
        {
            (segment.Lane, segment.Time) = (lane, span);
            runs[lane].Watcher.Take(segment);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Drop(Lanes lanes)
    {
        for (var lane = 0; lane < runs.Length && Any(lanes); lane++)
        {
            if (IsSet(lanes, lane))
            {
                Finish(lane, proof.SmoothFit.Explain(proof.Pieces[lane], lane, proof.OverStart.Ranges, time[lane]) ?? new(time[lane], Worst(lane), Setback.Grows));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StepMap()
    {
        proof.ProveMap(time, active, remainder.Sizes);
        series.Start(time, proof.OverStart.Ranges);
        var finite = Lanes.AllBitsSet;
        for (var i = 0; i < n; i++)
        {
            // A rate may be another state's own slot, so none is overwritten before all are read.
            algebra.Copy(series[plan.Program.Rates[i]], images + i);
            added[i] = Up(images[i].Error + proof.Transition.Deviation[i] + proof.Drift[i]);
            finite &= IsFinite(added[i] + images[i].Norm + proof.OverStart[plan.Program.Rates[i]]->Radius);
        }

        Drop(Vector512.AndNot(active, finite));
        for (var i = 0; i < n; i++)
        {
            algebra.Copy(images + i, series[i]);
            series[i]->Error = default;
            Book(i, default, images[i].Error, weighsMonomials: true);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StepFlow(Lanes stop, long steps)
    {
        var holds = proof.ProveFlow(time, stop, active, remainder.Sizes);
        Drop(Vector512.AndNot(active, Vector512.AndNot(holds, IsLost(stop, steps))));
        series.Start(time, proof.OverStart.Ranges);
        series.Expand(proof.Unit);
        for (var lane = 0; lane < runs.Length; lane++)
        {
            if (IsSet(active, lane))
            {
                Show(lane, Interval.Between(time[lane], proof.End[lane]));
            }
        }

        for (var i = 0; i < n; i++)
        {
            var (truncation, inTime) = series.Sum(i, proof.Step, proof.NextTerm(i));
            added[i] = Up(truncation + inTime + proof.Transition.Deviation[i] + proof.Drift[i]);
            Book(i, inTime, truncation, steps % StepsBetweenWeighings == 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Book(int state, Lanes inTime, Lanes truncation, bool weighsMonomials)
    {
        var weight = Lanes.One / Vector512.MaxNumber(series[state]->Spread, Vector512.Create(scales[state]));
        sources.Book(series[state], weight & active, inTime, truncation, proof.Drift[state], weighsMonomials);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes IsLost(Lanes stop, long steps)
    {
        Lanes outweighs = default;
        for (var i = 0; i < n; i++)
        {
            outweighs |= Vector512.GreaterThan(remainder.Sizes[i], series[i]->Spread + Vector512.Create(scales[i] + (LostShare * field.Peaks[i])));
        }

        var hasSlowed = Vector512.LessThan((proof.End - time) * steps, LostStep * (time - Vector512.Create(field.Start)));
        return outweighs & hasSlowed & Vector512.GreaterThan(sources.Wrapped, Vector512.Create(LostWrapping)) & Vector512.LessThan(proof.End, stop) & ~proof.SmoothFit.Inexact;
    }
}
