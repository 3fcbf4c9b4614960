using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Arithmetic;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.StepModels;

/// <summary>
/// Sums of products of <see cref="StepModel"/>s: <see cref="Begin"/>, any number of terms, then <see cref="End"/>. The result's
/// error holds the operands' errors, every term that its runs have no room for, and the rounding of every coefficient. Since
/// no monomial exceeds 1 in magnitude, each is bounded by sums of coefficients' magnitudes.
/// </summary>
internal sealed unsafe class StepAlgebra
{
    private readonly StepBasis basis;
    private readonly Arena arena;
    private readonly int width;

    // The length that the result keeps at each degree, up to twice the basis's.
    private readonly int* limits;

    // The sizes of what went into the constant, and into the other coefficients, which sum many more terms.
    private readonly Lanes* sizes;
    private StepModel* result;
    private int topDegree;
    private int terms;
    private bool hasProducts;

    public StepAlgebra(StepBasis basis, Arena arena)
    {
        (this.basis, this.arena, width) = (basis, arena, basis.Length + 1);
        limits = arena.Take<int>((2 * basis.Degree) + 1);
        sizes = arena.Take<Lanes>(2);
    }

    public StepBasis Basis => basis;

    /// <summary>Makes models that are 0.</summary>
    public StepModel* Make(int count)
    {
        var models = (StepModel*)arena.Take<Lanes>((((long)sizeof(StepModel) * count) / sizeof(Lanes)) + 1);
        var table = (basis.Degree + 1) * width;
        for (var k = 0; k < count; k++)
        {
            models[k].Norms = arena.Take<Lanes>((2 * table) + basis.Size);
            models[k].Tails = models[k].Norms + table;
            models[k].Coefficients = models[k].Tails + table;
            models[k].Length = 1;
        }

        return models;
    }

    /// <summary>The sum of the magnitudes of a model's coefficients of one degree in z, from one power of τ up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Tail(StepModel* model, int degree, int power = 0) =>
        degree > model->Degree || power >= model->Length ? default : model->Tails[(degree * width) + power];

    /// <summary>Starts a sum in <paramref name="target"/>, which must be none of its operands.</summary>
    /// <param name="target">Takes the sum.</param>
    /// <param name="fewerDegrees">How many of the basis's top degrees to leave out.</param>
    /// <param name="fewerPowers">How much shorter than the basis's each run is kept. The constant always is.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Begin(StepModel* target, int fewerDegrees = 0, int fewerPowers = 0)
    {
        result = target;
        (terms, hasProducts, topDegree) = (0, false, 0);
        limits[0] = Math.Max(1, basis.Length - fewerPowers);
        for (var g = 1; g <= basis.Degree; g++)
        {
            limits[g] = g > basis.Degree - fewerDegrees ? 0 : Math.Max(0, basis.Lengths[g] - fewerPowers);
            topDegree = limits[g] > 0 ? g : topDegree;
        }

        target->Error = target->InTime = target->AtKinks = sizes[0] = sizes[1] = default;
        (target->Degree, target->Length) = (0, 1);
        Zero(target->Coefficients, basis.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddConstant(in Ball value)
    {
        terms++;
        *result->Coefficients += value.Middle;
        result->Error += value.Radius;
        sizes[0] += Vector512.Abs(value.Middle);
    }

    /// <summary>Adds weight × a. A lane whose weight is exactly 0 adds nothing, even where a has no bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddScaled(StepModel* a, in Ball weight)
    {
        Lanes factor = weight.Middle, size = Vector512.Abs(factor), keep = ~Vector512.Equals(weight.Magnitude, Lanes.Zero);
        if (!Any(keep))
        {
            return;
        }

        Raise(a->Degree, a->Length);
        Lanes dropped = default;
        for (var g = 0; g <= a->Degree; g++)
        {
            dropped += Tail(a, g, limits[g]);
            nint length = Math.Min(limits[g], a->Length), stride = basis.Lengths[g];
            nint first = basis.Starts[g], end = length > 0 ? basis.Starts[g + 1] : first;
            if (length == stride)
            {
                length = stride = end - first;
            }

            for (Lanes* source = a->Coefficients, target = result->Coefficients; first < end; first += stride)
            {
                for (var k = first; k < first + length; k++)
                {
                    target[k] = Fma(factor, source[k] & keep, target[k]);
                }
            }
        }

        result->Error += Fma(size, dropped + a->Error, weight.Radius * (a->Norm + a->Error)) & keep;
        result->InTime += (size * a->InTime) & keep;
        result->AtKinks += (size * a->AtKinks) & keep;
        sizes[0] += (size * Vector512.Abs(*a->Coefficients)) & keep;
        sizes[1] += (size * a->Spread) & keep;
    }

    /// <summary>Adds a × b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProduct(StepModel* a, StepModel* b)
    {
        Raise(a->Degree + b->Degree, a->Length + b->Length - 1);
        hasProducts = true;
        Lanes inTime = default, inInputs = default;
        for (var first = 0; first <= a->Degree; first++)
        {
            for (var second = 0; second <= b->Degree; second++)
            {
                // A square has each pair of unlike degrees twice, and doubling is exact.
                var length = limits[first + second];
                if (length > 0 && (a != b || first <= second))
                {
                    var weight = a == b && first < second ? 2 : 1;
                    BlockProduct.Add(basis, a->Block(first), b->Block(second), weight, result->Coefficients, length);
                }

                var dropped = Dropped(a, first, b, second, length);
                var isOfTime = first + second <= basis.Degree && a->Length + b->Length > 2;
                (inTime, inInputs) = isOfTime ? (inTime + dropped, inInputs) : (inTime, inInputs + dropped);
            }
        }

        Lanes normA = a->Norm, normB = b->Norm, constantA = Vector512.Abs(*a->Coefficients);
        result->Error += inTime + inInputs + Fma(normA, b->Error, a->Error * (normB + b->Error));
        result->InTime += inTime + Fma(normA, b->InTime, a->InTime * normB);
        result->AtKinks += Fma(normA, b->AtKinks, a->AtKinks * normB);
        sizes[0] = Fma(constantA, Vector512.Abs(*b->Coefficients), sizes[0]);
        sizes[1] += Fma(a->Spread, normB, constantA * b->Spread);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void End()
    {
        // Each term adds one product to the constant, and up to MostPairs to another coefficient. A sum of n products counts
        // as n roundings.
        var inOthers = hasProducts ? terms * basis.MostPairs : terms;
        result->Error = Up(result->Error + Fma(sizes[0], Vector512.Create(Gamma(terms)), sizes[1] * Gamma(inOthers)));
        Measure(result);
    }

    /// <summary>Computes the norms of a model whose coefficients, degree and length are set. They are used only inside Up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(StepModel* model)
    {
        Lanes spread = default;
        for (var g = 0; g <= model->Degree; g++)
        {
            nint stride = basis.Lengths[g], end = basis.Starts[g + 1];
            Lanes* norms = model->Norms + (g * width), tails = model->Tails + (g * width), coefficients = model->Coefficients;
            Lanes tail = default;
            for (nint k = model->Length - 1; k >= 0; k--)
            {
                // Two sums, so that each addition need not wait for the last.
                Lanes norm = default, other = default;
                var at = k < stride ? basis.Starts[g] + k : end;
                for (; at + stride < end; at += 2 * stride)
                {
                    norm += Vector512.Abs(coefficients[at]);
                    other += Vector512.Abs(coefficients[at + stride]);
                }

                norm += at < end ? other + Vector512.Abs(coefficients[at]) : other;
                spread += g > 0 || k > 0 ? norm : default;
                norms[k] = norm;
                tails[k] = tail += norm;
            }
        }

        model->Spread = spread;
    }

    /// <summary>Bounds the terms of the product of two blocks that a run of this length does not hold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes Dropped(StepModel* a, int first, StepModel* b, int second, int length)
    {
        var sum = Tail(a, first, length) * Tail(b, second);
        for (int k = Math.Max(0, length + 1 - b->Length), end = Math.Min(length, a->Length); k < end; k++)
        {
            sum = Fma(a->Norms[(first * width) + k], b->Tails[(second * width) + length - k], sum);
        }

        return sum;
    }

    /// <summary>Counts a term, and makes room for it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Raise(int degree, int length)
    {
        terms++;
        degree = Math.Min(degree, topDegree);
        result->Length = Math.Max(result->Length, Math.Min(length, limits[0]));
        if (degree > result->Degree)
        {
            var first = basis.Starts[result->Degree + 1];
            Zero(result->Coefficients + first, basis.Starts[degree + 1] - first);
            result->Degree = degree;
        }
    }
}
