using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Integration;
using Reach.Models;
using static Reach.Enclosures.TaylorModels.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Enclosures.TaylorModels;

/// <summary>
/// Fits the smooth field g to the model's f over a box, and bounds |f − g| there. By the mean value theorem the
/// difference is ∂g/∂u, somewhere among the disturbances u, times those disturbances.
/// </summary>
internal sealed unsafe class Disturbance
{
    private readonly Field field;
    private readonly TaylorProgram program;
    private readonly TapeEvaluator evaluator;
    private readonly Relaxer relaxer;
    private readonly BallSeries gains;
    private readonly Lanes* earlier;
    private readonly bool hasEdges;

    // The nodes that fitting needs. Near the edge of a domain, that is all of f.
    private readonly int[] cone;

    public Disturbance(Field field, TaylorProgram program, Ball* coefficients, Arena arena)
    {
        (this.field, this.program, evaluator) = (field, program, new(field.Tape));
        relaxer = new(field.Tape, program, coefficients, arena);
        gains = new(program, coefficients, 0, arena);
        earlier = arena.Take<Lanes>(program.Relaxations.Length);
        Sizes = arena.Take<Lanes>(field.States);
        EarlierSizes = arena.Take<Lanes>(field.States);
        hasEdges = program.Relaxations.Any(relaxation => IntervalOperations.ClosedDomain(field.Tape.Nodes[relaxation.Node].Operation) is not null);
        cone = hasEdges ? field.Structure.RateCone : field.Tape.Cone(program.Relaxations.Select(relaxation => relaxation.Node));
    }

    /// <summary>Bounds each component of |f − g|.</summary>
    public Lanes* Sizes { get; }

    /// <summary>What <see cref="Sizes"/> would be with the disturbances of the box before. It only steers.</summary>
    public Lanes* EarlierSizes { get; }

    /// <summary>The lanes in which f may differ from g.</summary>
    public Lanes Disturbed { get; private set; }

    /// <summary>Whether g has changed since <see cref="Remember"/>.</summary>
    public bool HasChanged => relaxer.HasChanged;

    /// <summary>Fits g over a box.</summary>
    /// <param name="pieces">Each lane's inputs, for the parameters.</param>
    /// <param name="active">The lanes to fit.</param>
    /// <param name="box">The states' ranges.</param>
    /// <param name="time">The range of time.</param>
    /// <param name="start">
    /// For a trial box, the states' ranges at the step's start. Such a box may reach past the edge of a root's domain
    /// where the trajectories provably do not.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fit(Interval[][] pieces, Lanes active, Bounds* box, in Bounds time, Bounds* start = null)
    {
        for (var lane = 0; lane < Count; lane++)
        {
            if (IsSet(active, lane))
            {
                Load(pieces[lane], lane, box, time[lane]);
                evaluator.Evaluate(cone);
                if (hasEdges && start != null && !IsDefined() && StaysInDomain(lane, start))
                {
                    Load(pieces[lane], lane, box, time[lane]);
                    evaluator.Evaluate(field.Structure.RateCone, extended: true);
                }

                // A failed test leaves the values over the box that the start can reach, which holds the true trajectories too.
                relaxer.Relax(lane, evaluator.Values);
            }
        }
    }

    /// <summary>Keeps the present disturbances for <see cref="EarlierSizes"/>.</summary>
    public void Remember()
    {
        new Span<Lanes>(relaxer.Disturbances, program.Relaxations.Length).CopyTo(new(earlier, program.Relaxations.Length));
        relaxer.HasChanged = false;
    }

    /// <summary>After <see cref="Fit"/>, bounds |f − g| over the same box, whose inputs' ranges are among <paramref name="ranges"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(Bounds* ranges, Lanes active)
    {
        var sizes = relaxer.Disturbances;
        Lanes disturbed = default;
        for (var r = 0; r < program.Relaxations.Length; r++)
        {
            disturbed |= Vector512.GreaterThan(sizes[r], Lanes.Zero);
        }

        Disturbed = disturbed & active;
        new Span<Lanes>(Sizes, field.States).Clear();
        new Span<Lanes>(EarlierSizes, field.States).Clear();
        if (!Any(Disturbed))
        {
            return;
        }

        new Span<Bounds>(ranges, program.RateEnd).CopyTo(new(gains.Ranges, program.RateEnd));
        gains.Start(program.Code.Length, sizes);
        foreach (var (row, r, slot) in program.Gains)
        {
            var gain = Unless(sizes[r], gains[slot]->Magnitude);
            Sizes[row] = Fma(gain, sizes[r], Sizes[row]);
            EarlierSizes[row] = Fma(gain, earlier[r], EarlierSizes[row]);
        }

        for (var i = 0; i < field.States; i++)
        {
            Sizes[i] = Up(Sizes[i]) & Disturbed;
        }
    }

    /// <summary>Says why a lane has no bound over a box.</summary>
    public Setback? Explain(Interval[] piece, int lane, Bounds* box, double time)
    {
        Load(piece, lane, box, time);
        return field.Explain(evaluator, time);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(Interval[] piece, int lane, Bounds* box, Interval time)
    {
        evaluator.Time = time;
        piece.AsSpan(field.States).CopyTo(evaluator.Inputs.AsSpan(field.States));
        for (var i = 0; i < field.States; i++)
        {
            evaluator.Inputs[i] = box[i][lane];
        }
    }

    private bool IsDefined()
    {
        foreach (var rate in field.Tape.Rates)
        {
            if (!evaluator.Values[rate].IsDefined)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether f is defined wherever its extension, over the loaded box, can carry the start within the step.</summary>
    private bool StaysInDomain(int lane, Bounds* start)
    {
        evaluator.Evaluate(field.Structure.RateCone, extended: true);
        var passed = Interval.Between(0, evaluator.Time.Width);
        for (var i = 0; i < field.States; i++)
        {
            evaluator.Inputs[i] = start[i][lane] + (passed * evaluator.Values[field.Tape.Rates[i]]);
        }

        evaluator.Evaluate(field.Structure.RateCone);
        return IsDefined();
    }
}
