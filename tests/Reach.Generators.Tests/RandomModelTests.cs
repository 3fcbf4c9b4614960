using System.Globalization;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Reach.Generators.Tests.Support;
using Xunit.Abstractions;

namespace Reach.Generators.Tests;

/// <summary>
/// Random models go through the generator and every proved method. Trajectories of the user's own F, from a separate
/// integrator, must stay inside each box. Set REACH_RANDOM_MODELS to run more than the usual few.
/// </summary>
public class RandomModelTests(ITestOutputHelper output)
{
    private const int ModelsInProject = 16, Slices = 4, StepsInSlice = 256;

    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(100);

    private readonly SortedDictionary<string, int> counts = [];

    [Fact]
    public void IndependentTrajectoriesStayInsideEveryProvedBox()
    {
        var count = int.Parse(Environment.GetEnvironmentVariable("REACH_RANDOM_MODELS") ?? "32", CultureInfo.InvariantCulture);
        foreach (var models in Enumerable.Range(0, count).Select(seed => new RandomModel(seed)).Chunk(ModelsInProject))
        {
            var project = new Project(string.Concat(models.Select(model => model.Source)));
            foreach (var model in models)
            {
                // The proof that nested branches meet is not complete, so a few continuous models are refused.
                if (project.Diagnostics.Any(found => found.Id == "REACH007" && Owner(found) == model.Name))
                {
                    Count("Generator refused");
                    continue;
                }

                Try(model, project.Model(model.Name));
            }
        }

        output.WriteLine($"{count} models: {string.Join(", ", counts.Select(entry => $"{entry.Key} {entry.Value}"))}");
        Assert.True(counts.GetValueOrDefault("CertifiedHull held") >= 0.8 * count, "Too few models were solved for the test to mean much.");
    }

    private static string Owner(Diagnostic diagnostic) =>
        diagnostic.Location.SourceTree.GetRoot().FindNode(diagnostic.Location.SourceSpan).FirstAncestorOrSelf<ClassDeclarationSyntax>().Identifier.Text;

    /// <summary>The state at each slice's end, by classical Runge-Kutta or by iterating the map.</summary>
    private static double[][] Trajectory(BuiltModel built, ReachProblem problem, double[] input, int stepsInSlice)
    {
        var n = built.States;
        List<double[]> states = [input[..n]];
        var (x, h) = (input[..n], problem.Model.IsDiscrete ? 1 : (problem.End - problem.Start) / (Slices * stepsInSlice));
        double[] Rate(double t, double[] slope, double by) => built.Original(t, [.. x.Select((value, i) => value + (by * slope[i])), .. input[n..]]);
        for (var step = 0; problem.Model.IsDiscrete ? step < problem.End - problem.Start : step < Slices * stepsInSlice; step++)
        {
            // Jumps in time fall on the steps' ends, so the outer stages look just inside.
            var t = problem.Start + (step * h);
            if (problem.Model.IsDiscrete)
            {
                states.Add(x = Rate(t, x, 0));
                continue;
            }

            double[] a = Rate(Math.BitIncrement(t + 1e-13), x, 0), b = Rate(t + (h / 2), a, h / 2);
            double[] c = Rate(t + (h / 2), b, h / 2), d = Rate(Math.BitDecrement(t + h - 1e-13), c, h);
            x = [.. x.Select((value, i) => value + (h / 6 * (a[i] + (2 * b[i]) + (2 * c[i]) + d[i])))];
            states.AddRange((step + 1) % stepsInSlice == 0 ? [x] : []);
        }

        return [.. states];
    }

    private void Try(RandomModel model, BuiltModel built)
    {
        var problem = model.Problem(built.Model);
        List<double[]> inputs = [.. Enumerable.Range(0, 6).Select(_ => model.Draw())];
        List<(string Method, int Time, Box Box)> claims = [];
        ReachMethod[] methods = [new CertifiedHull { Tolerance = model.Tolerance, TimeLimit = Patience }, new IntervalSensitivity(), new CertifiedSensitivity { TimeLimit = Patience }];
        foreach (var method in methods)
        {
            Attempt(model, method.ToString(), token =>
            {
                // The extremes that the method found lie nearest to its bounds, so they test it hardest.
                var result = problem.Solve(method, null, token);
                claims.Add((method.ToString(), -1, result.Outer));
                var witnesses = Enumerable.Range(0, method is CertifiedHull ? built.States : 0).SelectMany(i => new[] { result.Lowest(i), result.Highest(i) });
                inputs.AddRange(witnesses.Select(witness => witness.Initial.Concat(witness.Parameters).ToArray()));
            });
        }

        Attempt(model, "Tube", token => claims.AddRange(problem.Tube(Slices, new() { Tolerance = model.Tolerance, TimeLimit = Patience }, null, token)
            .SelectMany((slice, k) => new[] { ("Tube", k, slice.Outer), ("Tube", k + 1, slice.Outer) })));
        if (claims.Count > 0)
        {
            // A state that one trajectory passes on its way cannot be avoided.
            var passed = Trajectory(built, problem, inputs[^1], StepsInSlice)[^2][^1];
            Attempt(model, "Verify", token =>
            {
                var verdict = problem.Verify(Region.AtLeast(built.States - 1, passed - (1e-4 * (1 + Math.Abs(passed)))), null, new() { TimeLimit = Patience }, null, token);
                Assert.True(verdict.Verdict != Verdict.Safe, $"{verdict}\n{problem}\n{model.Source}");
                Count($"Verify said {verdict.Verdict}");
            });
        }

        foreach (var input in inputs.DistinctBy(input => string.Join(' ', input)).Where(_ => claims.Count > 0))
        {
            double[][] coarse = Trajectory(built, problem, input, StepsInSlice / 2), fine = Trajectory(built, problem, input, StepsInSlice);
            foreach (var (method, time, box) in claims)
            {
                foreach (var (i, x) in fine[time < 0 ? ^1 : time].Index())
                {
                    // Across a kink or an edge, two step sizes may agree by luck, so those flows get more room.
                    var isRough = (model.HasKinks || model.HasEdges) && !problem.Model.IsDiscrete;
                    var spread = fine.Zip(coarse).Max(pair => Math.Abs(pair.First[i] - pair.Second[i]));
                    var error = (4 * spread) + ((isRough ? 1e-6 : 1e-11) * (1 + Math.Abs(x)));
                    Assert.True(box[i].Lo - error <= x && x <= box[i].Hi + error, $"{method} misses x[{i}] = {x:R} with {box[i]}, from {string.Join(", ", input)} in {problem}\n{model.Source}");
                }
            }
        }

        foreach (var method in claims.Select(claim => claim.Method).Distinct())
        {
            Count($"{method} held");
        }
    }

    /// <summary>A method may find no box, as where the model escapes, or take too long. It may not contradict its own simulations.</summary>
    private void Attempt(RandomModel model, string method, Action<CancellationToken> solve)
    {
        using var source = new CancellationTokenSource(10 * Patience);
        try
        {
            solve(source.Token);
        }
        catch (Exception error) when (error is ReachException or OperationCanceledException)
        {
            var blamesReach = error.Message.Contains("fault in Reach", StringComparison.Ordinal)
                || error.Message.Contains("code generated from it", StringComparison.Ordinal);
            Assert.False(blamesReach, $"{error.Message}\n{model.Source}");
            Count($"{method} {(error is ReachException ? "gave no box" : "was cut short")}");
        }
    }

    private void Count(string outcome) => counts[outcome] = counts.GetValueOrDefault(outcome) + 1;
}
