using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.TaylorModels;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering;

/// <summary>Where a piece's error came from. It steers refinement, and proves nothing.</summary>
/// <param name="Time">The share from the series in time.</param>
/// <param name="Truncation">The share from dropped monomials and rounding.</param>
/// <param name="Kinks">The share from relaxations.</param>
/// <param name="Decay">The size of the top degree's terms over that of the degree below.</param>
/// <param name="Wrapping">The bits by which the Jacobian's radius inflated the remainder.</param>
/// <param name="Scores">Each input's share of the blame.</param>
internal sealed record Diagnosis(double Time, double Truncation, double Kinks, double Decay, double Wrapping, double[] Scores);

/// <summary>Tracks what each lane's remainder is made of, weighing each state's errors against its spread at the time.</summary>
internal sealed unsafe class ErrorSources(TaylorPlan plan, Basis basis, Arena arena)
{
    private const int Time = 0, Truncation = 1, Kinks = 2, Wrapping = 3, Dropped = 4;

    // Each cause's share of the remainder, then the sums of all wrapping and truncation; and each cause's error in the present step.
    private readonly Lanes* totals = arena.Take<Lanes>(5);
    private readonly Lanes* fresh = arena.Take<Lanes>(3);

    // The weight of each monomial over the run, and of each variable while a kink was being crossed.
    private readonly Lanes* masses = arena.Take<Lanes>(basis.Size);
    private readonly Lanes* atKinks = arena.Take<Lanes>(basis.Variables + 1);

    /// <summary>Each lane's <see cref="Diagnosis.Wrapping"/> so far.</summary>
    public Lanes Wrapped => totals[Wrapping];

    /// <summary>Books one state's errors in one step. Lanes of weight 0 book nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Book(TaylorModel* state, Lanes weight, Lanes time, Lanes truncation, Lanes kinks, bool weighsMonomials)
    {
        var keep = Vector512.GreaterThan(weight, Lanes.Zero) & IsFinite(weight * (time + truncation + kinks + state->Norm));
        weight &= keep;
        fresh[Time] = Fma(weight, time & keep, fresh[Time]);
        fresh[Truncation] = Fma(weight, truncation & keep, fresh[Truncation]);
        fresh[Kinks] = Fma(weight, kinks & keep, fresh[Kinks]);
        for (int i = 1, end = weighsMonomials ? basis.Ends[state->Degree] : 0; i < end; i++)
        {
            masses[i] = Fma(weight, Vector512.Abs(state->Coefficients[i]) & keep, masses[i]);
        }

        var blame = weight * weight * (kinks & keep);
        for (int i = 1, end = Any(Vector512.GreaterThan(blame, Lanes.Zero)) ? basis.Ends[Math.Min(1, state->Degree)] : 0; i < end; i++)
        {
            atKinks[i] = Fma(blame, Vector512.Abs(state->Coefficients[i]) & keep, atKinks[i]);
        }
    }

    /// <summary>Ends a step, and books how much of each remainder came from the remainder itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Close(StepErrors* errors, Lanes* weights, Lanes active)
    {
        Lanes growth = default, size = Vector512.Create(1e-100);
        for (var i = 0; i < plan.Field.States; i++)
        {
            // Each state counts alike, or one whose error only piles up would hide the others.
            growth += Vector512.MinNumber(errors[i].Deviation / (errors[i].Earlier + errors[i].Total), Lanes.One);
            size = Fma(errors[i].Earlier, weights[i], size);
        }

        var whole = size + fresh[Time] + fresh[Truncation] + fresh[Kinks];
        active &= IsFinite(whole);
        totals[Wrapping] += (growth / plan.Field.States) & active;
        totals[Dropped] += fresh[Truncation] & active;
        for (var cause = 0; cause < Wrapping; cause++)
        {
            totals[cause] = Vector512.ConditionalSelect(active, Fma(totals[cause], size, fresh[cause]) / whole, totals[cause]);
            fresh[cause] = default;
        }
    }

    public Diagnosis Read(int lane)
    {
        var total = totals[Time][lane] + totals[Truncation][lane] + totals[Kinks][lane] + double.Epsilon;
        var (truncation, kinks) = (totals[Truncation][lane] / total, totals[Kinks][lane] / total);

        // Wrapping comes from the same nonlinear terms as truncation, and takes blame from kinks as it grows.
        var kinked = kinks / (1 + (totals[Wrapping][lane] / 4));
        var scores = new double[plan.Field.Inputs.Length];
        var (top, below) = (Mass(basis.Degree, lane), basis.Degree > 1 ? Mass(basis.Degree - 1, lane) : 0);
        for (var i = basis.Start(basis.Degree); i < basis.Size && top > 0; i++)
        {
            foreach (var variable in basis.Factors[i])
            {
                scores[plan.Variables[variable]] += (truncation + kinks - kinked) * masses[i][lane] / (top * basis.Degree);
            }
        }

        var blame = plan.Variables.Index().Sum(entry => atKinks[entry.Index + 1][lane]);
        for (var v = 0; v < basis.Variables && blame > 0; v++)
        {
            scores[plan.Variables[v]] += kinked * atKinks[v + 1][lane] / blame;
        }

        // With no degree below, or a field so symmetric that it is empty, the error itself stands in for the next degree.
        var decay = below > top ? top / below : top > 0 ? Math.Min(1, totals[Dropped][lane] / top) : 0;
        return new(totals[Time][lane] / total, truncation, kinks, decay, totals[Wrapping][lane], scores);
    }

    private double Mass(int degree, int lane)
    {
        double mass = 0;
        for (var i = basis.Start(degree); i < basis.Ends[degree]; i++)
        {
            mass += masses[i][lane];
        }

        return mass;
    }
}
