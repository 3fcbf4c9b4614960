using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Arithmetic;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.StepModels;

/// <summary>Operations on one <see cref="StepModel"/> as a function of τ. Each result's error holds its rounding.</summary>
internal static unsafe class StepCalculus
{
    /// <summary>The longest run whose powers of τ are tabled. Up to it, every entry of the table is a double exactly.</summary>
    public const int LongestRun = 24;

    /// <summary>A run is sampled at the ends of this many equal parts of the step.</summary>
    private const int Parts = 8;

    /// <summary>At k × LongestRun + j, the share of Chebyshev's polynomial j in τᵏ. No share is negative, and they sum to 1.</summary>
    private static readonly double[] Chebyshev = Tabulate();

    /// <summary>Makes a model that is exactly the polynomial with these coefficients, up to a degree and a length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Load(this StepAlgebra algebra, Lanes* coefficients, int degree, int length, StepModel* target)
    {
        var basis = algebra.Basis;
        for (var g = 0; g <= degree; g++)
        {
            var (start, stride) = (basis.Starts[g], basis.Lengths[g]);
            CopyRuns(coefficients + start, stride, target->Coefficients + start, stride, basis.CountOf(g), length);
        }

        Finish(algebra, target, degree, length, default);
    }

    /// <summary>Encloses a model of another algebra, over the same variables, whose runs are no shorter and degree no lower.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Coarsen(this StepAlgebra algebra, StepAlgebra from, StepModel* source, Lanes widening, StepModel* target)
    {
        var (basis, fine) = (algebra.Basis, from.Basis);
        Lanes inTime = default, inInputs = default;
        for (var g = 0; g <= source->Degree; g++)
        {
            if (g > basis.Degree)
            {
                inInputs += from.Tail(source, g);
                continue;
            }

            var runs = source->Coefficients + fine.Starts[g];
            CopyRuns(runs, fine.Lengths[g], target->Coefficients + basis.Starts[g], basis.Lengths[g], basis.CountOf(g), fine.Lengths[g]);
            inTime += from.Tail(source, g, basis.Lengths[g]);
        }

        var error = Up(source->Error + widening + inTime + inInputs);
        Finish(algebra, target, Math.Min(source->Degree, basis.Degree), Math.Min(source->Length, basis.Length), error);
        target->InTime = inTime;
    }

    /// <summary>Encloses the derivative by τ of a model's polynomial. Each coefficient is rounded once, by its exponent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Differentiate(this StepAlgebra algebra, StepModel* source, StepModel* target)
    {
        var basis = algebra.Basis;
        for (var g = 0; g <= source->Degree; g++)
        {
            for (int first = basis.Starts[g], end = basis.Starts[g + 1], length = basis.Lengths[g]; first < end; first += length)
            {
                var exponent = Lanes.One;
                for (var k = first + 1; k < first + length; k++, exponent += Lanes.One)
                {
                    target->Coefficients[k - 1] = source->Coefficients[k] * exponent;
                }

                target->Coefficients[first + length - 1] = default;
            }
        }

        Finish(algebra, target, source->Degree, Math.Max(1, source->Length - 1), default);
        target->Error = Up(target->Norm * Gamma(2));
    }

    /// <summary>Encloses a model at the step's start or end, where τ is <paramref name="side"/>: −1 or 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AtEnd(this StepAlgebra algebra, StepModel* source, int side, StepModel* target)
    {
        var basis = algebra.Basis;
        var sign = Vector512.Create((double)side);
        for (var g = 0; g <= source->Degree; g++)
        {
            for (int first = basis.Starts[g], end = basis.Starts[g + 1], length = basis.Lengths[g]; first < end; first += length)
            {
                Lanes sum = default;
                for (var k = first + length - 1; k >= first; k--)
                {
                    sum = Fma(sum, sign, source->Coefficients[k]);
                    target->Coefficients[k] = default;
                }

                target->Coefficients[first] = sum;
            }
        }

        // Only the additions round. The constant joins last, so it is rounded once, and any other term up to once an entry.
        var rounding = Fma(Vector512.Abs(*source->Coefficients), Vector512.Create(Gamma(1)), source->Spread * Gamma(basis.Length));
        Finish(algebra, target, source->Degree, 1, Up(source->Error + rounding));
    }

    /// <summary>
    /// Bounds a model's polynomial, without its error, by its coefficients in Chebyshev's polynomials of τ, none of which exceeds 1.
    /// What a good guess leaves oscillates evenly over the step, and its coefficients in powers of τ are far larger than it is.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Lanes PolynomialMagnitude(this StepAlgebra algebra, StepModel* model)
    {
        var basis = algebra.Basis;
        Lanes total = default;
        fixed (double* shares = Chebyshev)
        {
            for (var g = 0; g <= model->Degree; g++)
            {
                nint stride = basis.Lengths[g], length = Math.Min(stride, model->Length);
                var end = model->Coefficients + basis.Starts[g + 1];
                for (var run = model->Coefficients + basis.Starts[g]; run < end; run += stride)
                {
                    for (nint j = 0; j < length; j++)
                    {
                        Lanes sum = default;
                        for (var k = j; k < length; k += 2)
                        {
                            sum = Fma(run[k], Vector512.Create(shares[(k * LongestRun) + j]), sum);
                        }

                        total += Vector512.Abs(sum);
                    }
                }
            }
        }

        // Each sum has at most Length products, and a coefficient's shares sum to 1.
        return Up(Fma(model->Norm, Vector512.Create(Gamma(basis.Length)), total));
    }

    /// <summary>Encloses a model's range, more tightly than its norms do where it moves far in time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Bounds TightRange(this StepAlgebra algebra, StepModel* model)
    {
        var rest = model->Error;
        for (var g = 1; g <= model->Degree; g++)
        {
            rest += algebra.Tail(model, g);
        }

        rest = Up(rest);
        return RangeOf(model->Coefficients, model->Length) + new Bounds(-rest, rest);
    }

    /// <summary>Makes a model one of the inputs.</summary>
    public static void Load(this StepAlgebra algebra, LaneInputs inputs, int input, StepModel* model)
    {
        var linear = new Lanes[inputs.Variables.Length];
        var rest = inputs.Form(input, linear);
        (model->Degree, model->Length) = (inputs.Variables.Contains(input) ? 1 : 0, 1);
        new Span<Lanes>(model->Coefficients, algebra.Basis.Size).Clear();
        (model->Coefficients[0], model->Error) = (rest.Middle, rest.Radius);
        for (var v = 0; v < linear.Length; v++)
        {
            model->Coefficients[algebra.Basis.RunOf(v + 1)] = linear[v];
        }

        algebra.Measure(model);
    }

    /// <summary>
    /// Encloses a polynomial in τ. Between two samples it leaves its chord by an eighth of their distance squared times its bend.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Bounds RangeOf(Lanes* run, int length)
    {
        Lanes lo = Vector512.Create(double.PositiveInfinity), hi = -lo, bend = default, size = default;
        for (var part = 0; part <= Parts; part++)
        {
            var tau = Vector512.Create((2.0 * part / Parts) - 1);
            Lanes motion = default;
            for (var k = length - 1; k > 0; k--)
            {
                motion = (motion + run[k]) * tau;
            }

            (lo, hi) = (Vector512.Min(lo, motion), Vector512.Max(hi, motion));
        }

        for (var k = 1; k < length; k++)
        {
            size += Vector512.Abs(run[k]);
            bend = Fma(Vector512.Abs(run[k]), Vector512.Create(k * (k - 1.0)), bend);
        }

        // Each round of Horner's rule rounds twice, and τ is exact.
        var slack = Up(Fma(bend, Vector512.Create(0.5 / (Parts * Parts)), size * Gamma(2 * length)));
        return new Bounds(Below(lo - slack), Above(hi + slack)) + new Bounds(*run, *run);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CopyRuns(Lanes* source, nint sourceStride, Lanes* target, nint stride, int count, nint length)
    {
        for (var monomial = 0; monomial < count; monomial++, source += sourceStride, target += stride)
        {
            for (nint k = 0; k < stride; k++)
            {
                target[k] = k < length ? source[k] : default;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Finish(StepAlgebra algebra, StepModel* target, int degree, int length, Lanes error)
    {
        (target->Degree, target->Length) = (degree, length);
        target->Error = error;
        target->InTime = target->AtKinks = default;
        algebra.Measure(target);
    }

    /// <summary>From τ T₀ = T₁ and τ Tⱼ = (Tⱼ₋₁ + Tⱼ₊₁) / 2.</summary>
    private static double[] Tabulate()
    {
        var table = new double[LongestRun * LongestRun];
        table[0] = 1;
        for (var k = 1; k < LongestRun; k++)
        {
            for (var j = 0; j < k; j++)
            {
                var half = table[((k - 1) * LongestRun) + j] / 2;
                table[(k * LongestRun) + Math.Abs(j - 1)] += half;
                table[(k * LongestRun) + j + 1] += half;
            }
        }

        return table;
    }
}
