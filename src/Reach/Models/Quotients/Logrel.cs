using System.Runtime.CompilerServices;

namespace Reach.Models.Quotients;

/// <summary>
/// log(a) / (a − 1) for a &gt; 0: the integral of 1 / (1 + s (a − 1)) over s in [0, 1], so its derivatives alternate in sign.
/// The k-th is (−1)ᵏ k! Yₖ / aᵏ⁺¹. With ρ = (a − 1) / a, Y₀ = log(a) / ρ and Yₖ₋₁ = 1 / k + ρ Yₖ, and where |ρ| &lt; 1, Yₖ is
/// the sum of ρʲ / (k + 1 + j) over j ≥ 0.
/// </summary>
internal sealed class Logrel : Quotient
{
    /// <summary>Below this |ρ| the recurrence runs downward. Upward, each order loses a factor of |ρ| in accuracy.</summary>
    private const double Near = 0.6;

    /// <summary>Bounds every |Yₖ| there, as it is above 1 / (1 − |ρ|).</summary>
    private const double LargestSum = 3;

    /// <summary>The downward recurrence starts so far up that this share of that bound is left.</summary>
    private const double Forgotten = 1e-18;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AtPoint(double u, Span<Interval> derivatives)
    {
        Interval a = Interval.Point(u), ratio = (a - 1) / a;
        if (ratio.Magnitude < Near)
        {
            Downward(ratio, derivatives);
        }
        else
        {
            for (var k = 0; k < derivatives.Length; k++)
            {
                derivatives[k] = (k == 0 ? Interval.Log(a) : derivatives[k - 1] - (1 / Interval.Point(k))) / ratio;
            }
        }

        var power = 1 / a;
        for (var k = 0; k < derivatives.Length; k++)
        {
            derivatives[k] *= power * Factorial(k);
            power /= -a;
        }
    }

    public override void Envelope(Interval range, Span<Interval> derivatives)
    {
        for (var k = 0; k < derivatives.Length; k++)
        {
            derivatives[k] = k % 2 == 0 ? NotNegative : -NotNegative;
        }
    }

    protected override bool IsDefinedOn(Interval range) => range.Lo > 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Downward(Interval ratio, Span<Interval> sums)
    {
        var top = sums.Length - 1;
        for (var share = 1.0; share > Forgotten; share *= ratio.Magnitude)
        {
            top++;
        }

        var sum = Within(LargestSum);
        for (var k = top; k > 0; k--)
        {
            sum = (1 / Interval.Point(k)) + (ratio * sum);
            if (k <= sums.Length)
            {
                sums[k - 1] = sum;
            }
        }
    }
}
