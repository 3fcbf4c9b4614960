namespace Reach.Examples;

/// <summary>
/// The cell transmission model that both traffic networks use. Link 0 splits evenly into links 1 and 2, and from there
/// link i feeds link i + 2. Each state is the number of vehicles on a link. From Meyer, Coogan and Arcak (2018).
/// </summary>
internal static class Road
{
    /// <summary>The seconds that the other constants are counted over.</summary>
    public const double Period = 30;

    private const double Capacity = 40;
    private const double FreeSpeed = 0.5;
    private const double WaveSpeed = 1.0 / 6;
    private const double JamDensity = 320;

    /// <summary>The share of a link's traffic that goes on to the next; the rest leaves the network.</summary>
    private const double Kept = 3.0 / 4;

    private const double Split = 0.5;

    // The generator unrolls the loop and inlines the helpers, in whichever file of the project they are.
    public static void Rates(ReadOnlySpan<double> x, double inflow, Span<double> dx)
    {
        dx[0] = (inflow - Outflow(x, 0)) / Period;
        for (var i = 1; i < x.Length; i++)
        {
            var arriving = i <= 2 ? Split * Outflow(x, 0) : Kept * Outflow(x, i - 2);
            dx[i] = (arriving - Outflow(x, i)) / Period;
        }
    }

    // Min has a kink, which is no trouble: where a box straddles it, the derivative's bounds hold both sides.
    private static double Outflow(ReadOnlySpan<double> x, int i) =>
        i == 0 ? Math.Min(Demand(x[0]), Math.Min(Supply(x[1]), Supply(x[2])) / Split)
        : i + 2 < x.Length ? Math.Min(Demand(x[i]), Supply(x[i + 2]) / Kept)
        : Demand(x[i]);

    private static double Demand(double vehicles) => Math.Min(Capacity, FreeSpeed * vehicles);

    private static double Supply(double vehicles) => WaveSpeed * (JamDensity - vehicles);
}
