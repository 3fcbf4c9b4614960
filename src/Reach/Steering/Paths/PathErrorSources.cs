using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Paths;
using Reach.Proofs.StepModels;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering.Paths;

/// <summary>
/// What one step added to the remainder, by cause, and the remainder's size before it. All are shares of the states' scales.
/// </summary>
internal struct FreshErrors
{
    public Lanes InTime;
    public Lanes Truncation;
    public Lanes AtKinks;
    public Lanes Feedback;
    public Lanes FedAtKinks;
    public Lanes Earlier;

    /// <summary>The share by which the remainder fed on itself, in the mean over its coordinates.</summary>
    public Lanes Wrapping;
}

/// <summary>Tracks each cause's and each variable's share of each lane's remainder. A share fades as later errors outweigh it.</summary>
internal sealed unsafe class PathErrorSources(PathField field, PathShape shape, Arena arena)
{
    private const int Time = 0, Truncation = 1, Kinks = 2, Decay = 3, FirstVariable = 4;

    private readonly StepBasis basis = shape.Fine;
    private readonly int variables = shape.Variables.Length;

    // The causes' shares, the decay weighed by truncation's, and the variables' shares; then the same for one step.
    private readonly Lanes* shares = arena.Take<Lanes>(FirstVariable + shape.Variables.Length);
    private readonly Lanes* fresh = arena.Take<Lanes>(FirstVariable + shape.Variables.Length);
    private readonly Lanes* blame = arena.Take<Lanes>(shape.Variables.Length);

    /// <summary>Each lane's <see cref="Diagnosis.Wrapping"/> so far.</summary>
    public Lanes Wrapped { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Book(in FreshErrors errors, SlotSeries series, Lanes* scales, Lanes taken)
    {
        new Span<Lanes>(fresh, FirstVariable + variables).Clear();
        (fresh[Time], fresh[Truncation], fresh[Kinks]) = (errors.InTime, errors.Truncation, errors.AtKinks);
        var below = Weigh(series, scales, basis.Degree - 1);
        var top = Weigh(series, scales, basis.Degree);
        fresh[Decay] = errors.Truncation * Vector512.MinNumber(top / below, Lanes.One);
        Blame(errors.Truncation + errors.InTime);
        if (Any(Vector512.GreaterThan(errors.AtKinks, errors.Truncation * 1e-3) & taken))
        {
            WeighKinks(series, scales);
            Blame(errors.AtKinks);
        }

        // What the remainder feeds on itself has the causes that it has.
        var old = errors.Earlier + errors.Feedback + Vector512.Create(Tiny);
        var whole = old + errors.InTime + errors.Truncation + errors.AtKinks;
        taken &= IsFinite(whole);
        Wrapped += errors.Wrapping & taken;
        for (var k = 0; k < FirstVariable + variables; k++)
        {
            shares[k] = Vector512.ConditionalSelect(taken & IsFinite(fresh[k]), Fma(shares[k], old, fresh[k]) / whole, shares[k]);
        }
    }

    public Diagnosis Read(int lane)
    {
        var total = shares[Time][lane] + shares[Truncation][lane] + shares[Kinks][lane] + double.Epsilon;
        var scores = new double[field.Field.Inputs.Length];
        for (var v = 0; v < variables; v++)
        {
            scores[shape.Variables[v]] = shares[FirstVariable + v][lane] / total;
        }

        var decay = shares[Decay][lane] / (shares[Truncation][lane] + double.Epsilon);
        return new(shares[Time][lane] / total, shares[Truncation][lane] / total, shares[Kinks][lane] / total, decay, Wrapped[lane], scores);
    }

    /// <summary>Blames each variable by its share of the paths' terms of a degree, and returns their size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Weigh(SlotSeries series, Lanes* scales, int degree)
    {
        new Span<Lanes>(blame, variables).Clear();
        var total = Vector512.Create(Tiny);
        for (var i = 0; i < field.Field.States; i++)
        {
            var weight = Lanes.One / scales[i];
            var run = series[i] + basis.Starts[degree];
            for (var monomial = basis.Firsts[degree]; monomial < basis.Firsts[degree + 1]; monomial++, run += basis.Lengths[degree])
            {
                var mass = (Vector512.Abs(run[0]) + Vector512.Abs(run[1])) * weight;
                total += mass;
                foreach (var variable in basis.Inputs.Factors[monomial])
                {
                    blame[variable] += mass;
                }
            }
        }

        return total;
    }

    /// <summary>Blames each variable by its share of the spread of the ramps that are bent, or where none is, of the states.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WeighKinks(SlotSeries series, Lanes* scales)
    {
        Weigh(series, scales, 1);
        for (var v = 0; v < variables; v++)
        {
            blame[v] *= 1e-6;
            foreach (var ramp in field.Ramps)
            {
                var slope = series[field.Program.Code[ramp].B];
                blame[v] += Vector512.Abs(slope[basis.RunOf(v + 1)]);
            }
        }
    }

    private void Blame(Lanes error)
    {
        var total = Vector512.Create(Tiny);
        for (var v = 0; v < variables; v++)
        {
            total += blame[v];
        }

        for (var v = 0; v < variables; v++)
        {
            fresh[FirstVariable + v] += error * blame[v] / total;
        }
    }
}
