using System.Runtime.CompilerServices;

namespace Reach.Models.Quotients;

/// <summary>
/// F(u) = (g(u) − g(0)) / u, the mean of g' between 0 and u. Its k-th derivative is the integral of sᵏ g⁽ᵏ⁺¹⁾(s u) over s in
/// [0, 1], and u F⁽ᵏ⁾ + k F⁽ᵏ⁻¹⁾ = g⁽ᵏ⁾. That recurrence holds in both directions, and shrinks errors upward while k is below
/// |u|, and downward while k is above it.
/// </summary>
internal abstract class EntireQuotient : Quotient
{
    /// <summary>The downward recurrence starts so far up that its first, crude bound shrinks to this share of the result.</summary>
    private const double Forgotten = 1e-17;

    /// <param name="u">The point.</param>
    /// <param name="rise">g(u) − g(0).</param>
    /// <param name="cycle">The derivatives of g at u, from order 0, which repeat after four.</param>
    /// <param name="most">Bounds the magnitude of every derivative of g between 0 and u.</param>
    /// <param name="least">About how small a share of that the results may be. It only sets their accuracy.</param>
    /// <param name="derivatives">Takes those of F.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected static void Recur(
        double u, Interval rise, ReadOnlySpan<Interval> cycle, Interval most, double least, Span<Interval> derivatives)
    {
        var (point, upward) = (Interval.Point(u), (int)Math.Min(Math.Abs(u), derivatives.Length));
        for (var k = 0; k < upward; k++)
        {
            derivatives[k] = (k == 0 ? rise : cycle[k % 4] - (Interval.Point(k) * derivatives[k - 1])) / point;
        }

        if (upward == derivatives.Length)
        {
            return;
        }

        var top = derivatives.Length - 1;
        for (var share = 1.0; share > Forgotten * least; share *= Math.Abs(u) / top)
        {
            top++;
        }

        var derivative = Within(most);
        for (var k = top; k > upward; k--)
        {
            derivative = (cycle[k % 4] - (point * derivative)) / Interval.Point(k);
            if (k <= derivatives.Length)
            {
                derivatives[k - 1] = derivative;
            }
        }
    }
}

/// <summary>(eᵘ − 1) / u. Every derivative is the integral of something positive.</summary>
internal sealed class Exprel : EntireQuotient
{
    public override void AtPoint(double u, Span<Interval> derivatives)
    {
        var power = Interval.Exp(Interval.Point(u));
        Recur(u, power - 1, [power, power, power, power], Interval.Max(power, 1), Math.Min(power.Hi, 1), derivatives);
    }

    public override void Envelope(Interval range, Span<Interval> derivatives) => derivatives.Fill(NotNegative);
}

/// <summary>sinh(u) / u. An even derivative is the integral of sᵏ cosh(s u), and an odd one has the sign of u.</summary>
internal sealed class Sinhc : EntireQuotient
{
    public override void AtPoint(double u, Span<Interval> derivatives)
    {
        Interval sinh = Interval.Sinh(Interval.Point(u)), cosh = Interval.Cosh(Interval.Point(u));
        Recur(u, sinh, [sinh, cosh, sinh, cosh], cosh, 1, derivatives);
    }

    public override void Envelope(Interval range, Span<Interval> derivatives)
    {
        for (var k = 0; k < derivatives.Length; k++)
        {
            derivatives[k] = k % 2 == 0 ? NotNegative + (1 / Interval.Point(k + 1)) : SignOf(range);
        }
    }
}

/// <summary>sin(u) / u. The integral of sᵏ times a wave is at most 1 / (k + 1), and by parts at most 2 / |u|.</summary>
internal sealed class Sinc : EntireQuotient
{
    /// <summary>Just below the function's least value, −0.21723, which it takes at 4.4934.</summary>
    private const double Least = -0.2173;

    protected override double WidestPiece => 0.25;

    public override void AtPoint(double u, Span<Interval> derivatives)
    {
        var (sin, cos) = Interval.SinCos(Interval.Point(u));
        Recur(u, sin, [sin, cos, -sin, -cos], 1, 1, derivatives);
    }

    public override void Envelope(Interval range, Span<Interval> derivatives)
    {
        var decay = 1 / Interval.Point(Math.Max(1, Nearest(range)));
        derivatives[0] = Interval.Between(Math.Max(Least, -decay.Hi), decay.Hi);
        for (var k = 1; k < derivatives.Length; k++)
        {
            derivatives[k] = Within(Interval.Min(1 / Interval.Point(k + 1), decay + decay));
        }
    }
}
