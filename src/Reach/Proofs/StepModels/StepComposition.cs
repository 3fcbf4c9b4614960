using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Programs;
using Reach.Proofs.Series;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.StepModels;

/// <summary>
/// Encloses an elementary function of a <see cref="StepModel"/>, by the function's Taylor polynomial about the model's constant
/// and Lagrange's remainder over the model's range.
/// </summary>
internal sealed unsafe class StepComposition
{
    /// <summary>Lagrange's bound overestimates, so it is taken this many orders past the last that a model can hold.</summary>
    private const int SpareOrders = 3;

    private readonly StepAlgebra algebra;
    private readonly FunctionSeries atCentre;
    private readonly FunctionSeries overRange;
    private readonly StepModel* work;
    private readonly int order;

    /// <param name="function">The function.</param>
    /// <param name="algebra">The arithmetic.</param>
    /// <param name="work">Three models of that algebra to work in.</param>
    /// <param name="arena">The memory.</param>
    public StepComposition(ElementaryFunction function, StepAlgebra algebra, StepModel* work, Arena arena)
    {
        this.algebra = algebra;
        this.work = work;
        order = Math.Max(algebra.Basis.Length - 1, algebra.Basis.Degree) + SpareOrders;
        atCentre = new(function, order, arena);
        overRange = new(function, order + 1, arena);
    }

    /// <summary>
    /// Bounds the function less its Taylor polynomial of order <paramref name="held"/>, for offsets up to <paramref name="reach"/>.
    /// The polynomial of any order m up to <paramref name="order"/> is within Lagrange's bound, and differs from this one
    /// by the terms between the two.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Lanes Rest(Ball* series, Ball* over, int held, int order, Lanes reach)
    {
        // Up to the order held, the best so far takes on each further term. Past it, the terms pile up before each new bound.
        Lanes best = Vector512.Create(double.NaN), between = default, power = Lanes.One;
        for (var m = 0; m <= order; m++)
        {
            var term = series[m].Magnitude * power;
            (best, between) = m <= held ? (best + term, between) : (best, between + term);
            power = Up(power * reach);
            best = Vector512.MinNumber(best, Fma(over[m + 1].Magnitude, power, between));
        }

        // A derivative may have a bound where the function has no value, as the logarithm's does below 0.
        return Up(Fma(over->Radius, Lanes.Zero, best));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(StepModel* argument, StepModel* result)
    {
        // The series is in (a − centre) / unit, with the unit a power of two above the range's reach, so nothing overflows.
        var range = argument->Range;
        var unit = PowerOfTwo(range.Radius) * 2;
        var series = atCentre.Expand(new(range.Middle, range.Middle), order, unit);

        // The constant is the polynomial's value at the centre, so the range holds it too.
        var over = overRange.Expand(algebra.TightRange(argument), order + 1, unit);
        var offset = Offset(argument, Lanes.One / unit);
        var held = argument->Length > 1 ? algebra.Basis.Length - 1 : algebra.Basis.Degree;
        var rest = Rest(series, over, held, order, range.Radius / unit);
        for (var k = held; k >= 0; k--)
        {
            // The offset has no constant, so k more products would push the highest terms out of the result.
            algebra.Begin(k == 0 ? result : work + (k % 2), argument->Length > 1 ? 0 : k, argument->Length > 1 ? k : 0);
            algebra.AddConstant(series[k]);
            if (k < held)
            {
                algebra.AddProduct(work + ((k + 1) % 2), offset);
            }

            algebra.End();
        }

        result->Error = Up(result->Error + rest);
        result->InTime += rest * algebra.Tail(argument, 0, 1) / range.Radius;
        FallBack(result, *over);
    }

    /// <summary>The argument less its constant, over a power of two. That is exact, but for underflow, which Up covers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private StepModel* Offset(StepModel* argument, Lanes scale)
    {
        var offset = work + 2;
        (offset->Degree, offset->Length) = (argument->Degree, argument->Length);
        offset->Error = Up(argument->Error * scale);
        offset->InTime = argument->InTime * scale;
        offset->AtKinks = argument->AtKinks * scale;
        *offset->Coefficients = default;
        for (int i = 1, end = algebra.Basis.Starts[argument->Degree + 1]; i < end; i++)
        {
            offset->Coefficients[i] = argument->Coefficients[i] * scale;
        }

        algebra.Measure(offset);
        return offset;
    }

    /// <summary>In the lanes where the series does worse than the function's plain range, takes that range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FallBack(StepModel* result, in Ball range)
    {
        var keep = Vector512.LessThanOrEqual(result->Error, range.Radius);
        if (Vector512.AllWhereAllBitsSet(keep))
        {
            return;
        }

        for (int i = 0, end = algebra.Basis.Starts[result->Degree + 1]; i < end; i++)
        {
            result->Coefficients[i] = Vector512.ConditionalSelect(keep, result->Coefficients[i], i == 0 ? range.Middle : default);
        }

        var shrinking = Vector512.ConditionalSelect(keep, Lanes.One, range.Radius / result->Error);
        result->InTime = Vector512.MinNumber(result->InTime * shrinking, range.Radius);
        result->AtKinks = Vector512.MaxNumber(result->AtKinks * shrinking, Lanes.Zero);
        result->Error = Vector512.ConditionalSelect(keep, result->Error, range.Radius);
        algebra.Measure(result);
    }
}
