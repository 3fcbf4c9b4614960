using System.Diagnostics;
using static System.FormattableString;

namespace Reach.Examples;

/// <summary>Printing and saving, for all the examples.</summary>
internal static class Show
{
    public static string Folder { get; } = Path.GetFullPath(Path.Combine("artifacts", "pictures"));

    /// <summary>Prints a line each second, so that long work shows that it is alive.</summary>
    public static IProgress<ReachProgress> Progress => new EverySecond();

    /// <summary>Solves a problem by each method, and prints the guarantees, gaps and times side by side.</summary>
    public static List<ReachResult> Methods(ReachProblem problem, params ReachMethod[] methods)
    {
        List<ReachResult> results = [];
        Console.WriteLine($"{Environment.NewLine}{"Method",-22}{"Guarantee",-13}{"Gap",10}{"Sign-stable",13}{"Time",10}");
        foreach (var method in methods)
        {
            var clock = Stopwatch.StartNew();
            var result = problem.Solve(method, Progress);
            var gap = result.Gap < 100 ? Invariant($"{100 * result.Gap:F2}%") : Invariant($"{100 * result.Gap:0.#e0}%");
            var stable = result.Sensitivity is { } bounds ? $"{result.SignStableCount} of {bounds.RowCount * bounds.ColumnCount}" : "";
            Console.WriteLine(Invariant($"{method,-22}{result.Guarantee,-13}{gap,10}{stable,13}{clock.ElapsedMilliseconds,7} ms"));
            results.Add(result);
        }

        return results;
    }

    public static void Save(ScottPlot.Plot plot, string name)
    {
        using (plot)
        {
            Directory.CreateDirectory(Folder);
            plot.SavePng(Path.Combine(Folder, name + ".png"), 900, 600);
        }
    }

    private sealed class EverySecond : IProgress<ReachProgress>
    {
        private readonly Stopwatch clock = Stopwatch.StartNew();

        public void Report(ReachProgress value)
        {
            if (clock.Elapsed.TotalSeconds >= 1)
            {
                Console.Error.WriteLine($"  ... {value}");
                clock.Restart();
            }
        }
    }
}
