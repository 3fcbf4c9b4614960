namespace Reach.Proofs.Linear;

/// <summary>
/// Encloses a number to about twice a double's digits: it is High plus a point of Low. An error of one rounding in a stiff
/// matrix moves a state by many roundings, so coefficients keep what their sums and products round away.
/// </summary>
internal readonly record struct Fine(double High, Interval Low)
{
    /// <summary>Below this a product's residual may itself underflow, by less than this.</summary>
    private const double SmallestWithResidual = 1e-280;

    public static Fine One => new(1, default);

    public Interval Range => Interval.Point(High) + Low;

    public bool IsZero => High == 0 && Low == default;

    public static Fine Of(Interval value) => value.IsFinite
        ? new(value.Middle, value - Interval.Point(value.Middle))
        : new(double.NaN, Interval.Undefined);

    public static Fine operator -(Fine a) => new(-a.High, -a.Low);

    public static Fine operator +(Fine a, Fine b)
    {
        var (sum, residual) = TwoSum(a.High, b.High);
        return new(sum, Interval.Point(residual) + a.Low + b.Low);
    }

    public static Fine operator *(Fine a, Fine b)
    {
        var product = a.High * b.High;
        var isExact = Math.Abs(product) > SmallestWithResidual || a.High == 0 || b.High == 0;
        var residual = isExact ? Interval.Point(Math.FusedMultiplyAdd(a.High, b.High, -product)) : Interval.Around(0, SmallestWithResidual);
        return new(product, residual + (Interval.Point(a.High) * b.Low) + (a.Low * b.Range));
    }

    /// <summary>The rounded sum, and exactly what it misses (Knuth).</summary>
    public static (double Sum, double Residual) TwoSum(double a, double b)
    {
        var sum = a + b;
        var part = sum - a;
        return (sum, (a - (sum - part)) + (b - part));
    }

    /// <summary>For any q, 1 / a = q + (1 − q a) / a.</summary>
    public Fine Reciprocal()
    {
        var guess = new Fine(1 / High, default);
        return guess with { Low = (One + -(guess * this)).Range / Range };
    }

    /// <summary>The number as High + Low ± Radius, where Low is at most one rounding of High.</summary>
    public (double High, double Low, double Radius) Split()
    {
        var (high, low) = TwoSum(High, Low.Middle);
        return (high, low, Low.Radius);
    }
}
