using Reach.Plotting;

namespace Reach.Examples;

/// <summary>Van der Pol's oscillator, on its way round its limit cycle. Its Y peaks a little under 2.68.</summary>
[ReachModel]
internal static partial class VanDerPol
{
    public readonly record struct State(double X, double Y);

    public static State F(State x) => new(X: x.Y, Y: ((1 - (x.X * x.X)) * x.Y) - x.X);

    public static ReachProblem Problem => new(Model, StateBox(X: (1.1, 1.4), Y: (2.35, 2.45)), [], end: 7);

    public static void Run()
    {
        var centre = Problem.Verify(Region.Inside([(-1, 1), (-0.5, 0.5)]));
        Console.WriteLine(centre);

        // An Unsafe verdict comes with a trajectory that is proved to be in the region.
        var peak = Problem.Verify(Region.AtLeast("Y", 2.6));
        Console.WriteLine(peak);
        if (peak.Counterexample is { } witness)
        {
            var replay = new ReachProblem(Model, Problem.Initial, [], end: witness.Time).Simulate([.. witness.Initial], []);
            Console.WriteLine(FormattableString.Invariant($"Replayed, it has Y = {replay.State[1]:F6} at that time."));
        }

        Show.Save(Problem.Tube(slices: 150).PlotPlane("X", "Y", centre, peak), "vanderpol-plane");
    }
}
