using Input = System.ReadOnlySpan<double>;
using Output = System.Span<double>;

namespace Reach.Tests.Support;

/// <summary>The first state falls onto the square of the second at the rate p.</summary>
[ReachModel(States = 2, Parameters = 1)]
internal static partial class Slaved
{
    public static void F(Input x, Input p, Output dx) => (dx[0], dx[1]) = ((-p[0] * (x[0] - (x[1] * x[1]))) - (2 * x[1] * x[1]), -x[1]);

    public static double[] Solve(double[] z, double t) =>
        [(z[1] * z[1] * Exp(-2 * t)) + ((z[0] - (z[1] * z[1])) * Exp(-z[2] * t)), z[1] * Exp(-t)];
}

/// <summary>Turns at one radian a second, and is damped by its squared radius.</summary>
[ReachModel(States = 2)]
internal static partial class Whirl
{
    public static void F(Input x, Output dx)
    {
        var square = (x[0] * x[0]) + (x[1] * x[1]);
        (dx[0], dx[1]) = ((-square * x[0]) - x[1], x[0] - (square * x[1]));
    }

    public static double[] Solve(double[] z, double t) => Turned(z, t, 1 / Sqrt(1 + (2 * t * ((z[0] * z[0]) + (z[1] * z[1])))));

    public static double[] Turned(double[] z, double angle, double scale) =>
        [scale * ((z[0] * Cos(angle)) - (z[1] * Sin(angle))), scale * ((z[0] * Sin(angle)) + (z[1] * Cos(angle)))];
}

/// <summary>Settles on the unit circle, and turns at the rate of its squared radius.</summary>
[ReachModel(States = 2)]
internal static partial class Cycle
{
    public static void F(Input x, Output dx)
    {
        var square = (x[0] * x[0]) + (x[1] * x[1]);
        (dx[0], dx[1]) = ((x[0] * (1 - square)) - (square * x[1]), (x[1] * (1 - square)) + (square * x[0]));
    }

    public static double[] Solve(double[] z, double t)
    {
        var spread = 1 + (((z[0] * z[0]) + (z[1] * z[1])) * (Exp(2 * t) - 1));
        return Whirl.Turned(z, Log(spread) / 2, Exp(t) / Sqrt(spread));
    }
}

/// <summary>With p = 1, rises at speed 1 up to 0, and then as a tangent. Dividing by p keeps its branch from becoming a Max.</summary>
[ReachModel(States = 1, Parameters = 1)]
internal static partial class Launch
{
    public static void F(Input x, Input p, Output dx) => dx[0] = x[0] > 0 ? (1 / p[0]) + (x[0] * x[0]) : 1 / p[0];

    public static double[] Solve(double[] z, double t) => [z[0] > 0 ? Tan(Atan(z[0]) + t) : z[0] + t > 0 ? Tan(z[0] + t) : z[0] + t];
}

/// <summary>The second state gathers the first, up to a limit on either side.</summary>
[ReachModel(States = 2)]
internal static partial class Saturated
{
    public static void F(Input x, Output dx) => (dx[0], dx[1]) = (1, Min(Max(x[0], -0.25), 0.5));

    public static double[] Solve(double[] z, double t) => [z[0] + t, z[1] + Area(z[0] + t) - Area(z[0])];

    private static double Area(double x) => Clamp(x, -0.25, 0.5) * (x - (Clamp(x, -0.25, 0.5) / 2));
}

/// <summary>Divides by a wave that jumps from 1 to −1 at t = 1.</summary>
[ReachModel(States = 1)]
internal static partial class Reversal
{
    public static void F(double t, Input x, Output dx) => dx[0] = 1 / (1 - (2 * Floor(t)));
}

/// <summary>From 0 it may rest, or leave at any time along (2 t / 3) to the power 3 / 2.</summary>
[ReachModel(States = 1)]
internal static partial class Dome
{
    public static void F(Input x, Output dx) => dx[0] = Cbrt(x[0]);
}
