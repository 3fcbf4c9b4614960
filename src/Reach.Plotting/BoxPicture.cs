using Reach.Simulations;
using Reach.Work;
using ScottPlot;

namespace Reach.Plotting;

/// <summary>The initial box, simulated end states and results' boxes in the plane of two states.</summary>
internal static class BoxPicture
{
    /// <summary>The cloud has this many points, or as many as make this many states in all.</summary>
    private const int MostPoints = 2000, MostStates = 32_000;

    private static readonly Color[] Palette = [Canvas.Blue, Canvas.Vermilion, Canvas.Green, Canvas.Purple, Canvas.Orange, Canvas.Sky];
    private static readonly LinePattern[] Patterns = [LinePattern.Solid, LinePattern.Dashed, LinePattern.Dotted];

    public static Plot Draw(Scenario scenario, int x, int y, ReachResult[] results)
    {
        var canvas = new Canvas($"{scenario.Model.Shape.Name} at t = {Scenario.Show(scenario.End)}", scenario.Model.StateNames[x], scenario.Model.StateNames[y]);
        canvas.Box(scenario.Inputs[x], scenario.Inputs[y], Colors.Gray, Colors.Gray.WithAlpha(0.15), "Initial states").LineWidth = 2;
        var (m, count) = (scenario.Inputs.Length, Math.Clamp(MostStates / scenario.States, 16, MostPoints));

        // A sixth of the coordinates lie on the box's faces, where the extremes mostly are.
        double[] inputs = [.. Enumerable.Range(0, count * m).Select(k => scenario.Inputs[k % m].At((1.2 * Sequence.Share(k / m, k % m)) - 0.1))];
        var ends = Simulator.Run(scenario, new Batch(scenario, inputs), Simulator.SampleTolerance, default).States.Chunk(scenario.States).ToArray();
        var cloud = canvas.Points([.. ends.Select(end => end[x])], [.. ends.Select(end => end[y])], Colors.Black.WithAlpha(0.5), "Simulated end states");
        (cloud.LineWidth, cloud.MarkerSize) = (0, 3);
        foreach (var (k, result) in results.Index())
        {
            // Boxes often coincide, so later ones are thinner and broken, and none hides another.
            var box = canvas.Box(result.Outer[x], result.Outer[y], Palette[k % Palette.Length], Colors.Transparent, $"{result.Method} ({result.Guarantee})");
            (box.LineWidth, box.LinePattern) = (k == 0 ? 3 : 2, Patterns[k % Patterns.Length]);
        }

        return canvas.Finish();
    }
}
