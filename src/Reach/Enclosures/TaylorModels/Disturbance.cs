using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Integration;
using Reach.Models;
using static Reach.Enclosures.TaylorModels.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Enclosures.TaylorModels;

/// <summary>
/// Fits the smooth field g to the model's f over a box, and bounds |f − g| there. Each slot passes its operands'
/// disturbances on by the mean value theorem, with slopes over ranges that hold the slots with and without them.
/// </summary>
internal sealed unsafe class Disturbance
{
    private readonly Field field;
    private readonly TaylorProgram program;
    private readonly TapeEvaluator evaluator;
    private readonly Relaxer relaxer;
    private readonly BallSeries disturbed;
    private readonly Ball* coefficients;
    private readonly Lanes* shifts;
    private readonly Lanes* earlier;
    private readonly bool hasEdges;

    // The nodes that fitting needs. Near the edge of a domain, that is all of f.
    private readonly int[] cone;

    public Disturbance(Field field, TaylorProgram program, Ball* coefficients, Arena arena)
    {
        (this.field, this.program, evaluator) = (field, program, new(field.Tape));
        relaxer = new(field.Tape, program, coefficients, arena);
        disturbed = new(program, coefficients, 0, arena);
        this.coefficients = coefficients;
        shifts = arena.Take<Lanes>(program.RateEnd);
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
        Lanes any = default;
        for (var r = 0; r < program.Relaxations.Length; r++)
        {
            any |= Vector512.GreaterThan(sizes[r], Lanes.Zero);
        }

        Disturbed = any & active;
        new Span<Lanes>(Sizes, field.States).Clear();
        new Span<Lanes>(EarlierSizes, field.States).Clear();
        if (!Any(Disturbed))
        {
            return;
        }

        new Span<Bounds>(ranges, program.RateEnd).CopyTo(new(disturbed.Ranges, program.RateEnd));
        disturbed.Start(program.RateEnd, sizes);
        Propagate(sizes, Sizes);
        Propagate(earlier, EarlierSizes);
    }

    /// <summary>Says why a lane has no bound over a box.</summary>
    public Setback? Explain(Interval[] piece, int lane, Bounds* box, double time)
    {
        Load(piece, lane, box, time);
        return field.Explain(evaluator, time);
    }

    /// <summary>Bounds how far disturbances of these sizes shift each slot, and so each rate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Propagate(Lanes* sizes, Lanes* rates)
    {
        for (var slot = field.States; slot < program.RateEnd; slot++)
        {
            var instruction = program.Code[slot];
            var shift = instruction.Kind switch
            {
                Kind.Product => Fma(shifts[instruction.A], disturbed[instruction.B]->Magnitude, shifts[instruction.B] * disturbed[instruction.A]->Magnitude),
                Kind.Reciprocal => shifts[instruction.A] * disturbed[slot]->Magnitude * disturbed[slot]->Magnitude,
                Kind.Function => shifts[instruction.A] * disturbed[instruction.B]->Magnitude * Math.Abs(instruction.Factor),
                _ => instruction.Relaxation >= 0 ? sizes[instruction.Relaxation] : default,
            };
            foreach (var (operand, coefficient) in instruction.Terms)
            {
                var weight = coefficients[coefficient].Magnitude;
                shift = Fma(weight, Unless(weight, shifts[operand]), shift);
            }

            shifts[slot] = Up(shift);
        }

        for (var i = 0; i < field.States; i++)
        {
            // A rate that has no range under the disturbances has no bound.
            rates[i] = (shifts[program.Rates[i]] + (disturbed[program.Rates[i]]->Radius * 0)) & Disturbed;
        }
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
