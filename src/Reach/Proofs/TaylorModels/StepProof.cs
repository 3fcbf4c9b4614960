using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Kinks;
using Reach.Proofs.Programs;
using Reach.Proofs.Remainders;
using Reach.Proofs.Series;
using Reach.Steering;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.TaylorModels;

/// <summary>
/// Chooses each lane's step, and proves that its trajectories stay in a trial box throughout. While they and the smooth
/// field's solutions are in that box, the latter follow their Taylor polynomial within the next coefficient over the box,
/// and the former stay within <see cref="Drift"/> of them. If all of that lies strictly inside the box, none can be the
/// first to leave it.
/// </summary>
internal sealed unsafe class StepProof
{
    /// <summary>A trial box that f has no bound on, or that allows a step this many times shorter than its own, is cut by this factor, so many times.</summary>
    private const double Retreat = 8, MostRetreats = 14;

    /// <summary>A trial box is padded by this share of the predicted motion.</summary>
    private const double PadShare = 0.1;

    /// <summary>Across a kink, a step is halved until its own motion adds no more than this share to the misfit, or is within <see cref="StepLimits.KinkTolerances"/>.</summary>
    private const double MotionShare = 0.4;

    private const int MostHalvings = 40;

    private readonly TaylorProgram program;
    private readonly int n;
    private readonly int order;
    private readonly int timeSlot;
    private readonly BallSeries overTrial;
    private readonly Growth growth;
    private readonly Lanes* forcing;
    private readonly Lanes* padding;
    private Lanes proposal;

    public StepProof(TaylorPlan plan, Ball* coefficients, int order, Arena arena)
    {
        (program, n, this.order) = (plan.Program, plan.Program.States, order);
        timeSlot = Array.FindIndex(program.Code, instruction => instruction.Kind == Kind.Time);
        OverStart = new(program, coefficients, order, arena);
        overTrial = new(program, coefficients, order + 1, arena);
        SmoothFit = new(plan, coefficients, arena);
        Transition = new(program, order, arena);
        growth = new(program, arena);
        forcing = arena.Take<Lanes>(n);
        padding = arena.Take<Lanes>(n);
        Limits = new(n, order, arena);
        Drift = arena.Take<Lanes>(n);
        Swept = arena.Take<Bounds>(n);
    }

    /// <summary>Each lane's inputs.</summary>
    public Interval[][] Pieces { get; } = new Interval[Count][];

    /// <summary>The series over the box at the step's start. The caller sets the states' ranges.</summary>
    public BallSeries OverStart { get; }

    public SmoothFit SmoothFit { get; }

    public Transition Transition { get; }

    public StepLimits Limits { get; }

    /// <summary>Bounds the distance between the model's trajectory and the smooth field's, all through the step.</summary>
    public Lanes* Drift { get; }

    /// <summary>Holds the states all through the step.</summary>
    public Bounds* Swept { get; }

    public Lanes End { get; private set; }

    /// <summary>The series' unit of time.</summary>
    public Lanes Unit { get; private set; }

    /// <summary>The step in that unit, off by at most one rounding.</summary>
    public Lanes Step { get; private set; }

    /// <summary>Encloses the coefficient that follows a state's Taylor polynomial, all through the step.</summary>
    public ref readonly Ball NextTerm(int state) => ref overTrial[state][order + 1];

    /// <summary>Takes the parameters' ranges from <see cref="Pieces"/>, and a first guess at the step.</summary>
    public void Begin(double step)
    {
        proposal = Vector512.Create(step);
        for (var slot = n; slot < program.RateEnd; slot++)
        {
            for (var lane = 0; lane < Count && program.Code[slot].Kind == Kind.Input; lane++)
            {
                OverStart.Ranges[slot][lane] = overTrial.Ranges[slot][lane] = Pieces[lane][program.Code[slot].A];
            }
        }
    }

    /// <summary>Encloses one step of a map, whose Jacobian then moves a remainder of the given sizes.</summary>
    public void ProveMap(Lanes time, Lanes active, Lanes* sizes)
    {
        FitStart(time, active);
        OverStart.Start(program.Code.Length, null);
        SmoothFit.Measure(OverStart.Ranges, active);
        Transition.OfMap(OverStart, sizes);
        new Span<Lanes>(SmoothFit.Sizes, n).CopyTo(new(Drift, n));
        End = time + Lanes.One;
    }

    /// <summary>Proves a step of a flow that ends no later than <paramref name="stop"/>. Returns the lanes in which it holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes ProveFlow(Lanes time, Lanes stop, Lanes active, Lanes* sizes)
    {
        var h = Vector512.ConditionalSelect(active, Vector512.MinNative(proposal, stop - time), Lanes.One);
        Lanes padScale = Lanes.One, allowed;
        for (var attempt = 0; ; attempt++)
        {
            Unit = PowerOfTwo(h);
            FitStart(time, active);
            ExpandStart();
            for (var i = 0; i < n; i++)
            {
                active &= IsFinite(OverStart[program.Rates[i]]->Radius);
            }

            h = TryBox(time, stop, h, padScale, active);
            var fails = Vector512.AndNot(active, ExpandTrial());
            var isRash = active & Vector512.LessThan(Retreat * (allowed = Limits.ForTrial(overTrial, Unit)), h);
            if (!Any(fails | isRash) || attempt == MostRetreats)
            {
                active = Vector512.AndNot(active, fails);
                break;
            }

            h = Vector512.ConditionalSelect(fails, h / Retreat, Vector512.ConditionalSelect(isRash, Vector512.MaxNative(h / Retreat, Vector512.Sqrt(h * allowed)), h));
            padScale = Vector512.ConditionalSelect(fails, padScale / Retreat, padScale);
        }

        Transition.Expand(OverStart, sizes, Unit);
        var tried = h;
        allowed = Vector512.MinNumber(allowed, Limits.ForJacobian(Transition, sizes, Unit));
        h = Vector512.MinNumber(tried, allowed);
        var holds = Shorten(time, stop, ref h, active);
        Transition.Sum(Step);

        // A longer trial makes a wider box and so allows less: the best step lies between the two. A stop says nothing of it.
        var next = Vector512.MinNumber(Vector512.Sqrt(tried * allowed), 2 * h);
        proposal = Vector512.ConditionalSelect(Vector512.Equals(End, stop), Vector512.MaxNumber(proposal, next), next);
        return holds;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes EndOf(Lanes time, Lanes stop, Lanes h) => Vector512.ConditionalSelect(Vector512.LessThan(h, stop - time), Vector512.MinNative(time + h, stop), stop);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FitStart(Lanes time, Lanes active)
    {
        if (timeSlot >= 0)
        {
            OverStart.Ranges[timeSlot] = new(time, time);
        }

        if (program.Relaxations.Length > 0)
        {
            SmoothFit.Fit(Pieces, active, OverStart.Ranges, new(time, time));
            SmoothFit.Remember();
        }
    }

    private void ExpandStart()
    {
        OverStart.Start(program.Code.Length, null);
        OverStart.Expand(order, program.Code.Length, Unit);
    }

    /// <summary>Guesses a trial box, fits the smooth field over it, and returns the step that it was made for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes TryBox(Lanes time, Lanes stop, Lanes h, Lanes padScale, Lanes active)
    {
        new Span<Lanes>(forcing, n).Clear();
        for (var round = 0; ; round++)
        {
            var span = new Bounds(time, EndOf(time, stop, h));
            for (var i = 0; i < n; i++)
            {
                var (start, motion) = (OverStart.Ranges[i], Motion(i, h / Unit, default));
                padding[i] = Fma(Fma(motion.Hi - motion.Lo, Vector512.Create(PadShare), Limits.Tolerances[i]), padScale, 3 * h * forcing[i]);
                var pad = Fma(Vector512.MaxNative(-start.Lo, start.Hi), Vector512.Create(32 * Intervals.Rounding.Unit), padding[i] + Vector512.Create(64 * Tiny));
                overTrial.Ranges[i] = new(start.Lo + motion.Lo - pad, start.Hi + motion.Hi + pad);
            }

            if (timeSlot >= 0)
            {
                overTrial.Ranges[timeSlot] = span;
            }

            if (program.Relaxations.Length == 0)
            {
                return h;
            }

            SmoothFit.Fit(Pieces, active, overTrial.Ranges, span, OverStart.Ranges);
            SmoothFit.Measure(overTrial.Ranges, active);
            Lanes isLong = default, isTight = default;
            for (var i = 0; i < n; i++)
            {
                var size = SmoothFit.Sizes[i];
                isLong |= Vector512.GreaterThan(h * (size - ((1 + MotionShare) * SmoothFit.EarlierSizes[i])), Limits.KinkTolerances[i]);
                isTight |= Vector512.GreaterThan(1.5 * h * size, padding[i]);
            }

            // Far from t = 0, the window around a jump in time is one double wide, and must be crossed as it is.
            var canHalve = Vector512.GreaterThan(time + (h / 4), time);
            isLong &= canHalve;
            if (!Any((isLong | isTight) & active) || round == MostHalvings)
            {
                return h;
            }

            for (var i = 0; i < n; i++)
            {
                forcing[i] = Vector512.ConditionalSelect(isLong, SmoothFit.EarlierSizes[i], Vector512.ConditionalSelect(isTight, SmoothFit.Sizes[i], forcing[i]));
            }

            h = Vector512.ConditionalSelect(round < 2 ? isLong : isLong | (isTight & canHalve), h / 2, h);
        }
    }

    /// <summary>Expands the series over the trial box, and returns the lanes in which all that the step needs is finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes ExpandTrial()
    {
        if (SmoothFit.HasChanged)
        {
            ExpandStart();
        }

        overTrial.Start(Any(SmoothFit.Inexact) ? program.Code.Length : program.RateEnd, null);
        overTrial.Expand(order + 1, program.RateEnd, Unit);
        var finite = Lanes.AllBitsSet;
        for (var i = 0; i < n; i++)
        {
            finite &= IsFinite(NextTerm(i).Magnitude + SmoothFit.Sizes[i] + overTrial[program.Rates[i]]->Radius + OverStart[i][order].Magnitude);
        }

        return finite;
    }

    /// <summary>Shortens the step until all that it sweeps lies strictly inside the trial box. Returns the lanes where it does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Shorten(Lanes time, Lanes stop, ref Lanes h, Lanes active)
    {
        for (var round = 0; ; round++)
        {
            End = Vector512.ConditionalSelect(active, EndOf(time, stop, h), time);
            Step = (End - time) / Unit;
            BoundDrift(Above(End - time));
            var inside = Vector512.GreaterThan(End, time);
            for (var i = 0; i < n; i++)
            {
                var swept = Swept[i] = OverStart.Ranges[i] + Motion(i, Step, NextTerm(i)) + new Bounds(-Drift[i], Drift[i]);
                inside &= Vector512.GreaterThan(swept.Lo, overTrial.Ranges[i].Lo) & Vector512.LessThan(swept.Hi, overTrial.Ranges[i].Hi);
            }

            var fails = Vector512.AndNot(active, inside);
            if (!Any(fails) || round == MostHalvings)
            {
                return active & inside;
            }

            h = Vector512.ConditionalSelect(fails, h * (round < 2 ? 0.8 : 0.5), h);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BoundDrift(Lanes h)
    {
        if (!Any(SmoothFit.Inexact))
        {
            new Span<Lanes>(Drift, n).Clear();
            return;
        }

        for (var i = 0; i < n; i++)
        {
            forcing[i] = Up(h * SmoothFit.Sizes[i]);
            padding[i] = Limits.Tolerances[i] * 1e-3;
        }

        growth.Prepare(overTrial, h);
        growth.Bound(forcing, padding, Drift);
        for (var i = 0; i < n; i++)
        {
            Drift[i] &= SmoothFit.Inexact;
        }
    }

    /// <summary>Encloses how far a state's Taylor polynomial, with one more term, moves at any time of a step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Bounds Motion(int state, Lanes step, in Ball next)
    {
        var series = OverStart[state];
        Lanes lo = next.Middle - next.Radius, hi = next.Middle + next.Radius, size = next.Magnitude;
        for (var k = order; k >= 0; k--)
        {
            // Each factor of time is anywhere from 0 to the step.
            var term = k > 0 ? series[k] : default;
            lo = Fma(Vector512.Min(lo, Lanes.Zero), step, term.Middle - term.Radius);
            hi = Fma(Vector512.Max(hi, Lanes.Zero), step, term.Middle + term.Radius);
            size = Fma(size, step, term.Magnitude);
        }

        var rounding = Up(size * Gamma((4 * order) + 8));
        return new(lo - rounding, hi + rounding);
    }
}
