using static System.Math;
using Input = System.ReadOnlySpan<double>;
using Output = System.Span<double>;

namespace Reach.Benchmarks;

/// <summary>Textbook problems with rates known to 5 to 20%: stiff, dissipative and cyclic.</summary>
internal static class PracticeCases
{
    public static readonly Dictionary<string, Func<ReachProblem>> All = new()
    {
        ["robertson"] = () => new(Robertson.Model, [1, 0, 0], [(0.038, 0.042), (9500, 10500), (2.85e7, 3.15e7)], end: 4000),
        ["enzyme"] = () => new(Enzyme.Model, [(95, 105), (0.9, 1.1), 0, 0], [(0.8, 1.2), (16, 24), (1.2, 1.8)], end: 100),
        ["phenytoin"] = () => new(Phenytoin.Model, [0, 0, 0], [(0.48, 0.72), (17, 23), (4, 6), (25.5, 34.5), (8, 12)], end: 168),
        ["seir"] = () => new(
            Seir.Model, [0.9998, (8e-5, 1.2e-4), (8e-5, 1.2e-4), 0], [(0.425, 0.575), (0.1632, 0.2208), (0.17, 0.23)], end: 180),
        ["fitzhugh"] = () => new(FitzHugh.Model, [(-1.25, -1.15), (-0.65, -0.6)], [(0.45, 0.55), (0.072, 0.088), (0.76, 0.84)], end: 100),
        ["kepler"] = () => new(Kepler.Model, [(0.99, 1.01), (-0.01, 0.01), (-0.01, 0.01), (0.99, 1.01)], [], end: 18.85),
    };
}

/// <summary>Robertson's kinetics, whose rates span nine decades.</summary>
[ReachModel(States = 3, Parameters = 3)]
internal static partial class Robertson
{
    public static void F(Input x, Input p, Output dx)
    {
        double slow = p[0] * x[0], back = p[1] * x[1] * x[2], fast = p[2] * x[1] * x[1];
        (dx[0], dx[1], dx[2]) = (back - slow, slow - back - fast, fast);
    }
}

/// <summary>Substrate, enzyme, their complex and the product, by mass action.</summary>
[ReachModel(States = 4, Parameters = 3)]
internal static partial class Enzyme
{
    public static void F(Input x, Input p, Output dx)
    {
        double binding = (p[0] * x[1] * x[0]) - (p[1] * x[2]), turnover = p[2] * x[2];
        (dx[0], dx[1], dx[2], dx[3]) = (-binding, turnover - binding, binding - turnover, turnover);
    }
}

/// <summary>A drug in the gut and two compartments, with saturating elimination and a dose every eight hours for a week.</summary>
[ReachModel(States = 3, Parameters = 5)]
internal static partial class Phenytoin
{
    public static void F(double t, Input x, Input p, Output dx)
    {
        var level = x[1] / p[3];
        double uptake = p[0] * x[0], exchange = p[4] * (level - (x[2] / 20));
        dx[0] = (t % 8 < 0.25 ? 400 : 0) - uptake;
        dx[1] = uptake - (p[1] * level / (p[2] + level)) - exchange;
        dx[2] = exchange;
    }
}

/// <summary>An outbreak that starts from one in ten thousand.</summary>
[ReachModel(States = 4, Parameters = 3)]
internal static partial class Seir
{
    public static void F(Input x, Input p, Output dx)
    {
        double infection = p[0] * x[0] * x[2], onset = p[1] * x[1], recovery = p[2] * x[2];
        (dx[0], dx[1], dx[2], dx[3]) = (-infection, infection - onset, onset - recovery, recovery);
    }
}

/// <summary>FitzHugh and Nagumo's neuron, over two and a half periods.</summary>
[ReachModel(States = 2, Parameters = 3)]
internal static partial class FitzHugh
{
    public static void F(Input x, Input p, Output dx) =>
        (dx[0], dx[1]) = (x[0] - (x[0] * x[0] * x[0] / 3) - x[1] + p[0], p[1] * (x[0] + 0.7 - (p[2] * x[1])));
}

/// <summary>Three orbits in Cartesian coordinates.</summary>
[ReachModel(States = 4)]
internal static partial class Kepler
{
    public static void F(Input x, Output dx)
    {
        var pull = -Pow((x[0] * x[0]) + (x[1] * x[1]), -1.5);
        (dx[0], dx[1], dx[2], dx[3]) = (x[2], x[3], pull * x[0], pull * x[1]);
    }
}
