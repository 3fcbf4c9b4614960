using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.StepModels;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Paths;

/// <summary>A bound on one coordinate of a defect, and about how much of it came from what. Only the bound enters a proof.</summary>
internal struct DefectSize
{
    public Lanes Bound;
    public Lanes InTime;
    public Lanes AtKinks;
}

/// <summary>
/// Bounds how far any polynomials P(τ, z) are from solving the equations over a step. The time runs in a straight line from
/// T₀(z) at τ = −1 to T₁(z) at 1, at the rate H = (T₁ − T₀) / 2, and the defect is W (H f(P) − ∂P/∂τ). It holds for all misfits
/// of the branches over <see cref="Box"/>.
/// </summary>
internal sealed unsafe class PathDefect
{
    private readonly PathField field;
    private readonly int n;
    private readonly bool isSkewed;
    private readonly StepAlgebra algebra;
    private readonly BranchFit branches;
    private readonly SlotModels slots;
    private readonly FramedForms rates;
    private readonly StepModel* derivatives;
    private readonly StepModel* work;
    private readonly Lanes* jumps;

    public PathDefect(PathField field, bool isSkewed, StepAlgebra algebra, LaneInputs inputs, BranchFit branches, Arena arena)
    {
        (this.field, n, this.isSkewed, this.algebra, this.branches) = (field, field.Field.States, isSkewed, algebra, branches);
        slots = new(field, field.RateSlots, algebra, inputs, branches, arena);
        rates = new(field.Rates, slots, algebra, n, arena);
        derivatives = algebra.Make(n);
        work = algebra.Make(2);
        End = algebra.Make(1);
        Rate = algebra.Make(1);
        jumps = arena.Take<Lanes>(n);
        Frame = new(n, arena);
        Box = arena.Take<Bounds>(n);
        Slack = arena.Take<Lanes>(n);
        Sizes = arena.Take<DefectSize>(n);
        Jump = arena.Take<Lanes>(n);
    }

    public StepAlgebra Algebra => algebra;

    /// <summary>T₁, exactly.</summary>
    public StepModel* End { get; }

    /// <summary>H.</summary>
    public StepModel* Rate { get; }

    /// <summary>The time.</summary>
    public StepModel* Time => slots.Time;

    /// <summary>Holds the time all through the step. Without clocks, its ends are exactly the step's.</summary>
    public Bounds Span { get; private set; }

    public Frame Frame { get; }

    /// <summary>Holds all states within <see cref="Slack"/> of their paths.</summary>
    public Bounds* Box { get; }

    public Lanes* Slack { get; }

    /// <summary>Bounds each coordinate of the defect.</summary>
    public DefectSize* Sizes { get; }

    /// <summary>Bounds each coordinate of W times the distance from the paths' start to where the last step ended.</summary>
    public Lanes* Jump { get; }

    /// <summary>A state's path, exactly.</summary>
    public StepModel* this[int state] => slots[state];

    /// <summary>Bounds a proposal's defect. Returns those of the lanes in which time moves forward and f has a bound.</summary>
    /// <param name="proposal">The step.</param>
    /// <param name="states">The polynomials at which the last step ended.</param>
    /// <param name="start">The time at which it ended, exactly.</param>
    /// <param name="until">The time that a step without clocks may not pass.</param>
    /// <param name="lanes">The lanes that matter.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Bound(PathProposal proposal, StepModel* states, StepModel* start, Lanes until, Lanes lanes)
    {
        var basis = algebra.Basis;
        Frame.Take(proposal.Frame, Lanes.AllBitsSet);
        algebra.Load(proposal.End, isSkewed ? basis.Degree : 0, 1, End);
        *End->Coefficients = isSkewed ? *End->Coefficients : Vector512.Min(*End->Coefficients, until);
        algebra.Measure(End);
        lanes &= SetTime(start);
        for (var i = 0; i < n; i++)
        {
            algebra.Load(proposal.Paths + ((long)i * basis.Size), basis.Degree, basis.Length, slots[i]);
            algebra.Differentiate(slots[i], derivatives + i);
            Slack[i] = proposal.Slack[i];
            Box[i] = algebra.TightRange(slots[i]) + new Bounds(-Slack[i], Slack[i]);
            jumps[i] = JumpOf(slots[i], states + i);
        }

        Frame.Bound(Frame.Into, jumps, Jump);
        branches.Over(Box, Span, lanes);
        slots.Evaluate(proposal.Ramps);
        for (var row = 0; row < n; row++)
        {
            Sizes[row] = DefectOf(row);
            lanes &= IsFinite(Sizes[row].Bound + Jump[row]);
        }

        return lanes & slots.AreBounded(field.Rates.Leaves);
    }

    /// <summary>Sets H and the time, and returns the lanes in which H is positive for all z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes SetTime(StepModel* start)
    {
        var (basis, degree) = (algebra.Basis, End->Degree);
        for (var monomial = 0; monomial < basis.Firsts[degree + 1]; monomial++)
        {
            var at = basis.RunOf(monomial);
            var half = (End->Coefficients[at] - start->Coefficients[at]) * 0.5;
            Rate->Coefficients[at] = Time->Coefficients[at + 1] = half;
            Time->Coefficients[at] = start->Coefficients[at] + half;
        }

        // A coefficient of H is rounded once. The time has H twice, and its sum is rounded once more.
        (Rate->Degree, Time->Degree, Time->Length) = (degree, degree, 2);
        algebra.Measure(Rate);
        algebra.Measure(Time);
        Rate->Error = Up(Rate->Norm * Gamma(2));
        Time->Error = Up(Fma(Time->Norm, Vector512.Create(Gamma(2)), Rate->Error * 2));
        if (!isSkewed)
        {
            Span = new(*start->Coefficients, *End->Coefficients);
            return Vector512.LessThan(Span.Lo, Span.Hi);
        }

        // No clock has run backward, and f may have no value before the horizon starts.
        Span = new(Vector512.Max(start->Range.Bounds.Lo, Vector512.Create(field.Field.Start)), End->Range.Bounds.Hi);
        return Vector512.GreaterThan(Rate->Range.Bounds.Lo, Lanes.Zero);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes JumpOf(StepModel* path, StepModel* state)
    {
        algebra.AtEnd(path, -1, work);
        algebra.Begin(work + 1);
        algebra.AddScaled(work, new(Lanes.One, default));
        algebra.AddScaled(state, new(-Lanes.One, default));
        algebra.End();
        return work[1].Magnitude;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private DefectSize DefectOf(int row)
    {
        rates.Enclose(Frame, row, -1, work);
        var defect = work + 1;
        algebra.Begin(defect);
        algebra.AddProduct(Rate, work);
        for (var i = 0; i < n; i++)
        {
            var weight = Frame.Into[(row * n) + i];
            algebra.AddScaled(derivatives + i, new(-weight.Middle, weight.Radius));
        }

        algebra.End();

        // A fit to a kink that is a little off shows in the polynomial, and no shorter step would mend that.
        var polynomial = algebra.PolynomialMagnitude(defect);
        var offFit = Vector512.Min(polynomial, 2 * defect->AtKinks);
        var inTime = polynomial - offFit + defect->InTime;
        return new() { Bound = Up(polynomial + defect->Error), InTime = inTime, AtKinks = defect->AtKinks + offFit };
    }
}
