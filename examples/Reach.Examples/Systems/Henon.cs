using Reach.Plotting;

namespace Reach.Examples;

/// <summary>Five steps of Hénon's map, which folds a small box into a thin curve.</summary>
[ReachModel(Discrete = true)]
internal static partial class Henon
{
    public readonly record struct State(double X, double Y);

    public readonly record struct Parameters(double A);

    // With Discrete = true, F gives the next state, and the horizon counts steps.
    public static State F(State x, Parameters p) => new(X: 1 - (p.A * x.X * x.X) + x.Y, Y: 0.3 * x.X);

    public static ReachProblem Problem => new(Model, StateBox(X: (-0.1, 0.1), Y: (-0.1, 0.1)), ParameterBox(A: (1.39, 1.41)), end: 5);

    public static void Run()
    {
        var result = Problem.Solve();
        Console.WriteLine(result);
        Console.WriteLine(Problem.Verify(Region.Outside([(-1.5, 1.5), (-0.45, 0.45)])));
        Show.Save(Problem.PlotBoxes("X", "Y", result), "henon-boxes");
    }
}
