namespace Reach.Models.Quotients;

/// <summary>
/// The value (order 0) or slope (order 1) in doubles of each operation for which <see cref="TapeFormat.IsQuotient"/> holds,
/// with no cancellation at its limit. They serve simulation and enter no bound. The generator compiles this file too.
/// </summary>
internal static class QuotientValues
{
    /// <summary>Within this of its limit a quotient would lose over four bits, and is summed as a series of this many terms.</summary>
    private const double Near = 0.25;
    private const int Terms = 12;

    /// <summary>The logarithm's series converges more slowly, so it is used nearer and for longer.</summary>
    private const double NearOne = 0.1;
    private const int LogarithmTerms = 17;

    public static double Of(Operation operation, double u, int order) => operation switch
    {
        Operation.Exprel => Exprel(u, order),
        Operation.Bernoulli => Bernoulli(u, order),
        Operation.Sinc => Sinc(u, order),
        Operation.Sinhc => Sinhc(u, order),
        Operation.Xcoth => Xcoth(u, order),
        Operation.Logrel => Logrel(u, order),
        _ => Logistic(u, order),
    };

    public static double Exprel(double u, int order)
    {
        if (Math.Abs(u) < Near)
        {
            // The sum of uʲ / (j! (j + order + 1)).
            var sum = 0.0;
            for (var j = Terms; j >= 0; j--)
            {
                sum = (1.0 / (j + order + 1)) + (sum * (u / (j + 1)));
            }

            return sum;
        }

        var power = Math.Exp(u);
        return order == 0 ? (power - 1) / u : ((power * (u - 1)) + 1) / u / u;
    }

    public static double Bernoulli(double u, int order)
    {
        var value = Math.Abs(u) < Near ? 1 / Exprel(u, 0) : u / (Math.Exp(u) - 1);
        return order == 0 ? value
            : Math.Abs(u) < Near ? -Exprel(u, 1) * value * value
            : u > 0 ? value * (1 - value - u) / u
            : value * (1 - (value * Math.Exp(u))) / u;
    }

    public static double Sinc(double u, int order) => Math.Abs(u) < Near ? EvenSeries(u, -1, order)
        : order == 0 ? Math.Sin(u) / u
        : (Math.Cos(u) - (Math.Sin(u) / u)) / u;

    public static double Sinhc(double u, int order) => Math.Abs(u) < Near ? EvenSeries(u, 1, order)
        : order == 0 ? Math.Sinh(u) / u
        : (Math.Cosh(u) - (Math.Sinh(u) / u)) / u;

    public static double Xcoth(double u, int order)
    {
        var size = Math.Abs(u);
        return order == 0 ? Bernoulli(2 * size, 0) + size : (u < 0 ? -1 : 1) * ((2 * Bernoulli(2 * size, 1)) + 1);
    }

    public static double Logrel(double a, int order)
    {
        var u = a - 1;
        if (order == 0)
        {
            return u == 0 ? 1 : Math.Log(a) / u;
        }

        if (!(Math.Abs(u) < NearOne))
        {
            return ((1 / a) - (Math.Log(a) / u)) / u;
        }

        var sum = 0.0;
        for (var j = LogarithmTerms; j >= 0; j--)
        {
            sum = ((j + 1.0) / (j + 2)) - (sum * u);
        }

        return -sum;
    }

    public static double Logistic(double u, int order)
    {
        var small = Math.Exp(-Math.Abs(u));
        return order == 0 ? (u < 0 ? small : 1) / (1 + small) : small / ((1 + small) * (1 + small));
    }

    /// <summary>The sum of (sign u²)ʲ / (2j + 1)!, or its slope.</summary>
    private static double EvenSeries(double u, int sign, int order)
    {
        var sum = 0.0;
        for (var j = Terms / 2; j >= 1; j--)
        {
            sum = ((order == 0 ? 1 : 2 * j) + (sum * sign * u * u)) / (2 * j * ((2 * j) + 1));
        }

        return order == 0 ? 1 + (sum * sign * u * u) : sum * sign * u;
    }
}
