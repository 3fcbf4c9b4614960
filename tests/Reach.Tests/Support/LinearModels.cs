using Input = System.ReadOnlySpan<double>;
using Output = System.Span<double>;

namespace Reach.Tests.Support;

/// <summary>x = x₀ exp(−t k / m) + u (1 − exp(−t k / m)) / k.</summary>
[ReachModel(States = 1, Parameters = 3)]
internal static partial class Lag
{
    public static void F(Input x, Input p, Output dx) => dx[0] = (p[2] - (p[0] * x[0])) / p[1];
}

/// <summary>Its two parameters enter through many functions.</summary>
[ReachModel(States = 1, Parameters = 2)]
internal static partial class Medley
{
    public static void F(Input x, Input p, Output dx) =>
        dx[0] = (x[0] * (Exp(-p[0] * p[1]) + Log(p[0] / p[1]) + Pow(p[0], p[1])))
            + (Sin(Pow(p[0], 3)) / (p[0] - p[1])) + Cos(Sqrt(p[0] + p[1]));
}

/// <summary>x = x₀ + sin(3 t) / 3.</summary>
[ReachModel(States = 1)]
internal static partial class Wave
{
    public static void F(double t, Input x, Output dx) => dx[0] = Cos(3 * t);
}

/// <summary>Divides by a sawtooth. With r = t − ⌊t⌋, x = x₀ + ⌊t⌋ / 2 + r / (1 + r).</summary>
[ReachModel(States = 1)]
internal static partial class OverSawtooth
{
    public static void F(double t, Input x, Output dx) => dx[0] = 1 / Pow(1 + t - Floor(t), 2);
}

/// <summary>Until t = 1 the outer floor is 2, though intervals cannot tell it from 3. So x = x₀ + 1 / 2 − 1 / (2 + t).</summary>
[ReachModel(States = 1)]
internal static partial class OverDoubtfulFloor
{
    public static void F(double t, Input x, Output dx) => dx[0] = 1 / Pow(t + Floor(Floor(t + 10) * 0.3), 2);
}

/// <summary>x = x₀ + 1 / 2 − 1 / (1 + eᵗ).</summary>
[ReachModel(States = 1)]
internal static partial class Bell
{
    public static void F(double t, Input x, Output dx) => dx[0] = Exp(t) / Pow(1 + Exp(t), 2);
}

/// <summary>Collects p until t = 1, then a ramp that levels off at t = 2.</summary>
[ReachModel(States = 1, Parameters = 1)]
internal static partial class Programme
{
    public static void F(double t, Input x, Input p, Output dx) => dx[0] = t < 1 ? p[0] : Min(t, 2);
}

/// <summary>x = x₀ + p t.</summary>
[ReachModel(States = 1, Parameters = 1)]
internal static partial class Creep
{
    public static void F(Input x, Input p, Output dx) => dx[0] = p[0];
}

/// <summary>
/// While x₁ is 0 and t is below 2, x₀ rises at 10⁻⁴⁰, among terms that cancel and that twice a double's digits cannot hold.
/// </summary>
[ReachModel(States = 2)]
internal static partial class Buried
{
    public static void F(double t, Input x, Output dx) =>
        (dx[0], dx[1]) = (x[1] + (1e40 * On(t, 2)) + On(t, 3) + (1e-40 * On(t, 4)) - (1e40 * On(t, 5)) - On(t, 6), 0);

    private static double On(double t, double until) => t < until ? 1 : 0;
}

/// <summary>Its terms in time cancel, but have no value from t = 1 on.</summary>
[ReachModel(States = 1)]
internal static partial class Expiring
{
    public static void F(double t, Input x, Output dx) => dx[0] = ((x[0] + 1) * Log(1 - t)) - (x[0] * Log(1 - t)) - Log(1 - t);
}

/// <summary>Cells between two ends that are held at 0. The mode sin(π (i + 1) / 25) decays at 2 p₀ (1 − cos(π / 25)) + p₁.</summary>
[ReachModel(States = Cells, Parameters = 2)]
internal static partial class Fin
{
    public const int Cells = 24;

    public static void F(Input x, Input p, Output dx)
    {
        for (var i = 0; i < Cells; i++)
        {
            dx[i] = (p[0] * ((i > 0 ? x[i - 1] : 0) - (2 * x[i]) + (i < Cells - 1 ? x[i + 1] : 0))) - (p[1] * x[i]);
        }
    }
}

/// <summary>Masses on springs, fixed at one end and pushed at the other. The parameters are k, m, c and the force.</summary>
[ReachModel(States = 2 * Masses, Parameters = 4)]
internal static partial class Train
{
    public const int Masses = 40;

    public static void F(Input x, Input p, Output dx)
    {
        for (var i = 0; i < Masses; i++)
        {
            dx[i] = x[Masses + i];
            dx[Masses + i] = ((p[0] * Stretch(x, 0, i)) + (p[2] * Stretch(x, Masses, i)) + (i == Masses - 1 ? p[3] : 0)) / p[1];
        }
    }

    private static double Stretch(Input x, int first, int i) =>
        (i > 0 ? x[first + i - 1] : 0) - x[first + i] + (i < Masses - 1 ? x[first + i + 1] - x[first + i] : 0);
}

/// <summary>Its divisor jumps at t = 1, and plain intervals cannot keep it from 0.</summary>
[ReachModel(States = 1)]
internal static partial class Dwindling
{
    public static void F(double t, Input x, Output dx) => dx[0] = 1 / (t + (t < 1 ? 1 : 2));
}

/// <summary>Collects forcings that are smooth only inside a domain or by a limit, or that follow a jump.</summary>
[ReachModel(States = States, Parameters = 1)]
internal static partial class Gutter
{
    public const int States = 14;

    public static void F(double t, Input x, Input p, Output dx)
    {
        dx[0] = p[0] * Log(1 + t - Floor(t));
        dx[1] = p[0] / (t + (t < 1 ? 1 : 2));
        dx[2] = p[0] * Sqrt(t);
        dx[3] = p[0] * Pow(1 + t, 1.5);
        dx[4] = p[0] * (Sin(t) / t);
        dx[5] = p[0] * (1 / (1 + Exp(-t)));
        dx[6] = p[0] * Cbrt(1 + t);
        for (var i = 7; i < States; i++)
        {
            dx[i] = 0;
        }
    }
}

/// <summary>x = x₀ exp(−t Π p).</summary>
[ReachModel(States = States, Parameters = Factors)]
internal static partial class Cascade
{
    public const int States = 13, Factors = 30;

    public static void F(Input x, Input p, Output dx)
    {
        var rate = 1.0;
        for (var j = 0; j < Factors; j++)
        {
            rate *= p[j];
        }

        for (var i = 0; i < States; i++)
        {
            dx[i] = -rate * x[i];
        }
    }
}
