using System.Runtime.CompilerServices;
using Reach.Intervals;

namespace Reach.Models.Quotients;

/// <summary>
/// A function whose poles are simple and lie at ±iω, for ω = ω₁, ω₁ + 2π and so on. From order 2, its k-th Taylor coefficient
/// at u is (−1)ᵏ times the sum of residue / (u − iω)ᵏ⁺¹ over all poles. That sum converges fast at high orders, which is
/// where a recurrence has lost its digits.
/// </summary>
internal abstract class PoleQuotient : Quotient
{
    /// <summary>From this order on, this many pairs of poles leave less than the rounding of the lower orders.</summary>
    protected const int FirstSummed = 8;
    private const int Pairs = 24;

    /// <summary>An envelope counts this many pairs one by one. Over the others, 1 / ω² sums to 0.00719 or 0.00837.</summary>
    private const int NearPairs = 3;
    private const double FarPairs = 0.0084;

    /// <summary>Covers all that underflows in a sum, and the terms that are lost where u² overflows.</summary>
    private const double Underflow = 1e-290;

    /// <summary>Encloses π.</summary>
    private static Interval Pi => Interval.Between(Math.PI, Math.BitIncrement(Math.PI));

    /// <summary>Encloses the coefficients from <see cref="FirstSummed"/> up.</summary>
    /// <param name="u">The point.</param>
    /// <param name="isEven">Whether the poles are the even multiples of πi, each its own residue, or the odd ones with residue 1.</param>
    /// <param name="coefficients">Takes them.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected static void SumPoles(double u, bool isEven, Span<Interval> coefficients)
    {
        if (coefficients.Length <= FirstSummed)
        {
            return;
        }

        Span<double> sums = stackalloc double[coefficients.Length], sizes = stackalloc double[coefficients.Length];
        var last = isEven ? 2 * Pairs : (2 * Pairs) - 1;
        for (var multiple = last; multiple > 0; multiple -= 2)
        {
            var omega = multiple * Math.PI;
            var square = (u * u) + (omega * omega);
            double x = u / square, y = omega / square, real = isEven ? 0 : 2, imaginary = isEven ? 2 * omega : 0;
            for (var k = 0; k < sums.Length; k++)
            {
                (real, imaginary) = ((real * x) - (imaginary * y), (real * y) + (imaginary * x));
                sums[k] += real;
                sizes[k] += Math.Abs(real) + Math.Abs(imaginary);
            }
        }

        // A later pair adds at most 2 / ωᵖ, and those sum to less than the integral of 1 / (π ωᵖ) from the last ω.
        var inverse = 1 / (Pi * last);
        var power = Interval.Pow(inverse, isEven ? FirstSummed - 1 : FirstSummed) / Pi;
        for (var k = FirstSummed; k < sums.Length; k++, power *= inverse)
        {
            // Beside its modulus, 1 / (u − iω) is off by under 9 roundings and a product by under 3. The residue adds 2, and the sum 23.
            var rounding = Interval.Point(sizes[k]) * Interval.Point(((12 * (k + 1)) + 32) * Rounding.Unit);
            var tail = power / Interval.Point(isEven ? k - 1 : k);
            coefficients[k] = Interval.Around(k % 2 == 0 ? sums[k] : -sums[k], (rounding + tail + Underflow).Hi);
        }
    }

    /// <summary>
    /// Bounds the derivatives from order 2, wherever |u| ≥ r. A pair of poles at the distance d adds at most 2 |residue| / dᵏ⁺¹
    /// to coefficient k. That is at most 2 / dᵖ, with p = k for the even poles and k + 1 for the odd, and so at most 2 d²⁻ᵖ / ω².
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected static void BoundPoles(double r, bool isEven, Span<Interval> derivatives)
    {
        derivatives.Clear();
        for (var pair = 0; pair <= NearPairs; pair++)
        {
            var omega = Pi * ((2 * pair) + (isEven ? 2 : 1));
            var inverse = 1 / Interval.Sqrt((Interval.Point(r) * Interval.Point(r)) + (omega * omega));
            var term = pair < NearPairs ? inverse * inverse * inverse * (isEven ? omega : 1) : FarPairs * (isEven ? 1 : inverse);
            for (var k = 2; k < derivatives.Length; k++, term *= inverse)
            {
                derivatives[k] += term + term;
            }
        }

        for (var k = 2; k < derivatives.Length; k++)
        {
            derivatives[k] = Within(derivatives[k] * Factorial(k));
        }
    }

    /// <summary>
    /// Bounds the sum of jᵏ e⁻ʲʳ over j ≥ 1, given e⁻ʳ. As jᵏ is at most 2ᵏ to the power j − 1, a geometric series lies above
    /// it. It is infinite where that series diverges.
    /// </summary>
    protected static Interval Decay(Interval power, int k)
    {
        var rest = 1 - (power * Interval.Point(Math.ScaleB(1, k)));
        return rest.Lo > 0 ? power / rest : NotNegative;
    }
}

/// <summary>B(u) = u / (eᵘ − 1), positive, falling and convex. B(−u) = B(u) + u, and for u &gt; 0 it sums u e⁻ʲᵘ over j ≥ 1.</summary>
internal sealed class Bernoulli : PoleQuotient
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AtPoint(double u, Span<Interval> derivatives)
    {
        // The low orders at |u| are those of the reciprocal of (eᵘ − 1) / u.
        var size = Math.Abs(u);
        Span<Interval> divisor = stackalloc Interval[Math.Min(derivatives.Length, FirstSummed)];
        Of(Operation.Exprel).AtPoint(size, divisor);
        for (var k = 0; k < divisor.Length; k++)
        {
            divisor[k] /= Factorial(k);
            Interval sum = k == 0 ? 1 : 0;
            for (var j = 1; j <= k; j++)
            {
                sum -= divisor[j] * derivatives[k - j];
            }

            derivatives[k] = sum / divisor[0];
        }

        SumPoles(size, isEven: true, derivatives);
        var power = size > 1 ? Interval.Exp(Interval.Point(-size)) : Interval.Undefined;
        for (var k = 0; k < derivatives.Length; k++)
        {
            var derivative = Interval.Intersect(derivatives[k] * Factorial(k), Far(size, power, k));
            derivatives[k] = u >= 0 ? derivative
                : k == 0 ? derivative + size
                : k == 1 ? -1 - derivative
                : k % 2 == 0 ? derivative : -derivative;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Envelope(Interval range, Span<Interval> derivatives)
    {
        var r = Nearest(range);
        var power = Interval.Exp(Interval.Point(-r));
        BoundPoles(r, isEven: true, derivatives);
        for (var k = 2; k < derivatives.Length; k++)
        {
            derivatives[k] = Interval.Intersect(derivatives[k], Far(r, power, k));
        }

        derivatives[0] = NotNegative;
        derivatives[1] = Interval.Between(-1, 0);
        derivatives[2] = Interval.Intersect(derivatives[2], NotNegative);
    }

    /// <summary>Bounds the k-th derivative from r on. Term j is at most jᵏ (u + k) e⁻ʲᵘ, which falls from u = 1 − k on.</summary>
    private static Interval Far(double r, Interval power, int k) =>
        Decay(power, k) is { IsFinite: true } sum ? Within((Interval.Point(r) + k) * sum) : Interval.Entire;
}

/// <summary>u coth u = B(2u) + u, which is even and convex, is at least 1 and |u|, and has slopes between −1 and 1.</summary>
internal sealed class Xcoth : Quotient
{
    /// <summary>Beyond this 2u would overflow, and the envelope must do.</summary>
    private const double Largest = double.MaxValue / 2;

    public override void AtPoint(double u, Span<Interval> derivatives)
    {
        var size = Math.Abs(u);
        if (size > Largest)
        {
            derivatives.Fill(Interval.Undefined);
            return;
        }

        Of(Operation.Bernoulli).AtPoint(2 * size, derivatives);
        for (var k = 0; k < derivatives.Length; k++)
        {
            var derivative = (derivatives[k] * Interval.Point(Math.ScaleB(1, k))) + (k == 0 ? size : k == 1 ? 1 : 0);
            derivatives[k] = u < 0 && k % 2 == 1 ? -derivative : derivative;
        }
    }

    public override void Envelope(Interval range, Span<Interval> derivatives)
    {
        Of(Operation.Bernoulli).Envelope(range + range, derivatives);
        derivatives[0] = NotNegative + Math.Max(1, Nearest(range));
        derivatives[1] = Interval.Intersect(Within(1), SignOf(range));
        for (var k = 2; k < derivatives.Length; k++)
        {
            derivatives[k] *= Interval.Point(Math.ScaleB(1, k));
        }
    }
}

/// <summary>σ(u) = 1 / (1 + e⁻ᵘ), with σ' = σ − σ² and σ(−u) = 1 − σ(u). For u &gt; 0 it is the sum of (−e⁻ᵘ)ʲ over j ≥ 0.</summary>
internal sealed class Logistic : PoleQuotient
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AtPoint(double u, Span<Interval> derivatives)
    {
        // At −|u| the function is small, and keeps its relative accuracy.
        var power = Interval.Exp(Interval.Point(-Math.Abs(u)));
        derivatives[0] = power / (1 + power);
        for (var k = 1; k < Math.Min(derivatives.Length, FirstSummed); k++)
        {
            var sum = derivatives[k - 1];
            for (var j = 0; j < k; j++)
            {
                sum -= derivatives[j] * derivatives[k - 1 - j];
            }

            derivatives[k] = sum / Interval.Point(k);
        }

        SumPoles(-Math.Abs(u), isEven: false, derivatives);
        for (var k = 0; k < derivatives.Length; k++)
        {
            var derivative = derivatives[k] * Factorial(k);
            derivatives[k] = u <= 0 ? derivative : k == 0 ? 1 - derivative : k % 2 == 0 ? -derivative : derivative;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Envelope(Interval range, Span<Interval> derivatives)
    {
        var r = Nearest(range);
        var power = Interval.Exp(Interval.Point(-r));
        BoundPoles(r, isEven: false, derivatives);
        derivatives[0] = Interval.Between(0, 1);
        derivatives[1] = Interval.Between(0, 0.25);
        for (var k = 1; k < derivatives.Length; k++)
        {
            derivatives[k] = Interval.Intersect(derivatives[k], Within(Decay(power, k)));
        }

        derivatives[2] = Interval.Intersect(derivatives[2], -SignOf(range));
    }
}
