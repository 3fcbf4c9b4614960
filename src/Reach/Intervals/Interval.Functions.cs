using System.Runtime.CompilerServices;
using static Reach.Intervals.Rounding;

namespace Reach;

// Algebraic, exponential and hyperbolic functions. Each is monotone between known points, so its range follows from
// its values at the ends, widened by the error that is assumed of the platform's library.
public readonly partial struct Interval
{
    /// <summary>The range of |a|.</summary>
    public static Interval Abs(Interval a) => a.lo >= 0 || !a.IsDefined ? a : a.hi <= 0 ? -a : Between(0, Math.Max(-a.lo, a.hi));

    /// <summary>The range of the smaller of two numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Interval Min(Interval a, Interval b) => Between(Math.Min(a.lo, b.lo), Math.Min(a.hi, b.hi));

    /// <summary>The range of the larger of two numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Interval Max(Interval a, Interval b) => Between(Math.Max(a.lo, b.lo), Math.Max(a.hi, b.hi));

    /// <summary>Encloses the square root. It is defined for a ≥ 0.</summary>
    public static Interval Sqrt(Interval a) => a.lo >= 0 ? Between(SqrtDown(a.lo), SqrtUp(a.hi)) : Undefined;

    /// <summary>Encloses the cube root.</summary>
    public static Interval Cbrt(Interval a) => RisingThrough(a, 0, Math.Cbrt);

    /// <summary>Encloses eᵃ.</summary>
    public static Interval Exp(Interval a) => Between(
        a.lo == 0 ? 1 : Math.Max(0, LibraryDown(Math.Exp(a.lo))),
        a.hi == 0 ? 1 : LibraryUp(Math.Exp(a.hi)));

    /// <summary>Encloses the natural logarithm. It is defined for a &gt; 0.</summary>
    public static Interval Log(Interval a) => a.lo > 0 ? RisingThrough(a, 1, Math.Log) : Undefined;

    /// <summary>Encloses the logarithm to base 10. It is defined for a &gt; 0.</summary>
    public static Interval Log10(Interval a) => a.lo > 0 ? RisingThrough(a, 1, Math.Log10) : Undefined;

    /// <summary>Encloses the hyperbolic sine.</summary>
    public static Interval Sinh(Interval a) => RisingThrough(a, 0, Math.Sinh);

    /// <summary>Encloses the hyperbolic cosine.</summary>
    public static Interval Cosh(Interval a)
    {
        a = Abs(a);
        return Between(Math.Max(1, LibraryDown(Math.Cosh(a.lo))), a.hi == 0 ? 1 : LibraryUp(Math.Cosh(a.hi)));
    }

    /// <summary>Encloses the hyperbolic tangent.</summary>
    public static Interval Tanh(Interval a) => WithinOne(RisingThrough(a, 0, Math.Tanh));

    /// <summary>Encloses the inverse hyperbolic sine.</summary>
    public static Interval Asinh(Interval a) => RisingThrough(a, 0, Math.Asinh);

    /// <summary>Encloses the inverse hyperbolic cosine. It is defined for a ≥ 1.</summary>
    public static Interval Acosh(Interval a) => a.lo >= 1 ? RisingThrough(a, 1, Math.Acosh) : Undefined;

    /// <summary>Encloses the inverse hyperbolic tangent. It is defined for −1 &lt; a &lt; 1.</summary>
    public static Interval Atanh(Interval a) => a.lo > -1 && a.hi < 1 ? RisingThrough(a, 0, Math.Atanh) : Undefined;

    /// <summary>Encloses a whole power. An even one is never negative; a negative one is not defined where a holds 0.</summary>
    public static Interval Pow(Interval a, int exponent)
    {
        if (exponent < 0)
        {
            a = Point(1) / a;
        }

        if (!a.IsDefined)
        {
            return Undefined;
        }

        var count = (uint)Math.Abs((long)exponent);
        if (count % 2 == 0)
        {
            a = Abs(a);
        }

        return Between(
            a.lo >= 0 ? Power(a.lo, count, up: false) : -Power(-a.lo, count, up: true),
            a.hi >= 0 ? Power(a.hi, count, up: true) : -Power(-a.hi, count, up: false));
    }

    /// <summary>Encloses aᵇ. It is defined for a &gt; 0, for a ≥ 0 where b &gt; 0, and where b is one whole number.</summary>
    public static Interval Pow(Interval a, Interval b)
    {
        if (b.IsPoint && double.IsInteger(b.lo) && Math.Abs(b.lo) <= int.MaxValue && (a.lo <= 0 || Math.Abs(b.lo) <= 16))
        {
            return Pow(a, (int)b.lo);
        }

        if (!b.IsDefined || !(a.lo > 0 || (a.lo == 0 && b.lo > 0)))
        {
            return Undefined;
        }

        // Monotone in each argument while the other is fixed, so the extremes are at corners.
        double first = Math.Pow(a.lo, b.lo), second = Math.Pow(a.hi, b.lo);
        double third = b.IsPoint ? first : Math.Pow(a.lo, b.hi), fourth = b.IsPoint ? second : Math.Pow(a.hi, b.hi);
        return Between(
            Math.Max(0, LibraryDown(Math.Min(Math.Min(first, second), Math.Min(third, fourth)))),
            a.hi == 0 ? 0 : LibraryUp(Math.Max(Math.Max(first, second), Math.Max(third, fourth))));
    }

    /// <summary>Squares and multiplies a non-negative number, rounding every product the same way.</summary>
    private static double Power(double value, uint count, bool up)
    {
        var result = 1.0;
        while (true)
        {
            if (count % 2 == 1)
            {
                result = up ? MultiplyUp(result, value) : MultiplyDown(result, value);
            }

            if ((count /= 2) == 0)
            {
                return result;
            }

            value = up ? MultiplyUp(value, value) : MultiplyDown(value, value);
        }
    }

    /// <summary>Encloses a rising function that is exactly 0 at <paramref name="zero"/>, and keeps its sign on each side.</summary>
    private static Interval RisingThrough(Interval a, double zero, Func<double, double> function)
    {
        var atLo = function(a.lo);
        double lower = LibraryDown(atLo), upper = LibraryUp(a.IsPoint ? atLo : function(a.hi));
        return Between(a.lo >= zero ? Math.Max(0, lower) : lower, a.hi <= zero ? Math.Min(0, upper) : upper);
    }

    private static Interval WithinOne(Interval a) => Between(Math.Max(a.lo, -1), Math.Min(a.hi, 1));
}
