using Input = System.ReadOnlySpan<double>;
using Output = System.Span<double>;

namespace Reach.Tests.Support;

/// <summary>The first state is <see cref="Kink"/>'s. The second is filled at the rate p, and drained by the first above 0.</summary>
[ReachModel(States = 2, Parameters = 1)]
internal static partial class Drain
{
    public static void F(Input x, Input p, Output dx) => (dx[0], dx[1]) = (Abs(x[0]) + 1, p[0] - Max(x[0], 0));

    /// <summary>What was drained by a time at which the first state is above 0.</summary>
    public static double Drained(double x, double t) => Kink.Solve(x, t) - Max(x, 0) - (t - Log(1 - Min(x, 0)));
}

/// <summary>The second state gathers |x₀ − t| + p. It rises with x₀ at first, and then falls with it.</summary>
[ReachModel(States = 2, Parameters = 1)]
internal static partial class Fold
{
    public static void F(Input x, Input p, Output dx) => (dx[0], dx[1]) = (-1, Abs(x[0]) + p[0]);
}

/// <summary>The third state gathers the first one's lead over the second, which does not change.</summary>
[ReachModel(States = 3)]
internal static partial class Lead
{
    public static void F(Input x, Output dx) => (dx[0], dx[1], dx[2]) = (1, 1, Max(x[0] - x[1], 0));
}

/// <summary>A saddle that tears a box along a slanted line: u = x + 0.6 y leaves 0 for −1 or 1, and y decays.</summary>
[ReachModel(States = 2)]
internal static partial class Saddle
{
    public static void F(Input x, Output dx)
    {
        var u = x[0] + (0.6 * x[1]);
        (dx[0], dx[1]) = (u - (u * u * u) + (0.6 * x[1]), -x[1]);
    }

    public static double[] Solve(double x, double y, double t)
    {
        var u = x + (0.6 * y);
        return [(u * Exp(t) / Sqrt(1 + (u * u * (Exp(2 * t) - 1)))) - (0.6 * y * Exp(-t)), y * Exp(-t)];
    }
}
