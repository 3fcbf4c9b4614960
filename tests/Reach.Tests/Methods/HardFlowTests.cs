namespace Reach.Tests.Methods;

/// <summary>A stiff, a wide and a cyclic flow, none of them monotone, against their closed forms on a grid of initial states.</summary>
public class HardFlowTests
{
    private const int Grid = 24, Slices = 5;

    /// <summary>So long that only a hang reaches it.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    private static readonly Dictionary<string, (ReachProblem Problem, Func<double[], double, double[]> Solve)> Flows = new()
    {
        ["stiff"] = (new(Slaved.Model, [(0, 1), (-0.5, 1)], [1e6], 2), Slaved.Solve),
        ["wide"] = (new(Whirl.Model, [(0.5, 2), (-0.5, 1)], [], 5), Whirl.Solve),
        ["cyclic"] = (new(Cycle.Model, [(1, 1.3), (-0.15, 0.15)], [], 20), Cycle.Solve),
    };

    public static TheoryData<string> Names => [.. Flows.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void TheHullIsTight(string name)
    {
        var problem = Flows[name].Problem;
        var result = problem.Solve(new CertifiedHull { Tolerance = 0.01, TimeLimit = Patience });
        Assert.Equal(Guarantee.Certified, result.Guarantee);
        AssertHolds(result.Outer, Sampled(name, problem.Initial, problem.End), 0.02);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void EachSliceOfATubeHoldsItsTimes(string name)
    {
        var problem = Flows[name].Problem;
        foreach (var slice in problem.Tube(Slices, new() { TimeLimit = Patience }))
        {
            AssertHolds(slice.Outer, Sampled(name, problem.Initial, slice.Time), 0.1);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void ANearMissIsToldFromANearHit(string name)
    {
        var (problem, solve) = Flows[name];
        var (during, settings) = (new Interval(0.9 * problem.End, problem.End), new VerifySettings { TimeLimit = Patience });
        var range = Sampled(name, problem.Initial, during)[0];
        Assert.Equal(Verdict.Safe, problem.Verify(Region.AtLeast(0, range.Hi + (0.02 * range.Width)), during, settings).Verdict);

        var limit = range.Hi - (0.001 * range.Width);
        var witness = problem.Verify(Region.AtLeast(0, limit), during, settings).Counterexample;
        Assert.InRange(solve([.. witness.Initial, .. witness.Parameters], witness.Time)[0], limit - 1e-7, double.MaxValue);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void PathsWithAndWithoutClocksCoverEveryWindow(string name)
    {
        var problem = Flows[name].Problem;
        Interval[] windows = [0, (0, 0.1 * problem.End), 0.5 * problem.End, (0.7 * problem.End, 0.71 * problem.End), problem.End];
        Interval[] Part(double from) => [.. problem.Initial.Select(range => new Interval(range.At(from), range.At(from + 0.1)))];
        Interval[][] pieces = [.. Enumerable.Range(0, 3).Select(k => Part(0.45 * k).Concat(problem.Parameters).ToArray())];
        var runs = PathRun.Enclose(problem, pieces, windows, [1, 1], mostDegree: 5);
        Assert.All(runs, run => AssertHolds(run.Box, Sampled(name, [.. pieces[run.Piece][..2]], windows[run.Window]), 1));
        Assert.Equal(pieces.Length * windows.Length, runs.Count(run => run.HasClocks));
        Assert.Equal(pieces.Length * windows.Length, runs.Count(run => !run.HasClocks));
    }

    private static void AssertHolds(Box box, Interval[] hull, double share)
    {
        foreach (var (range, sampled) in box.Zip(hull))
        {
            Check.Holds(range, sampled.Lo, 1e-13);
            Check.Holds(range, sampled.Hi, 1e-13);
            Assert.InRange(range.Width, 0, ((1 + share) * sampled.Width) + 1e-3);
        }
    }

    private static Interval[] Sampled(string name, Box initial, Interval time)
    {
        // A fast mode has its extremes just after the start.
        var (problem, solve) = Flows[name];
        double[] shares = [.. Enumerable.Range(0, Grid + 1).Select(k => (double)k / Grid)];
        double[] times = [.. shares.Append(1e-4).Select(time.At).Distinct()];
        var states = (from a in shares
                      from b in shares
                      from t in times
                      select solve([initial[0].At(a), initial[1].At(b), .. problem.Parameters.Select(p => p.Lo)], t)).ToArray();
        return [.. initial.Select((_, i) => new Interval(states.Min(x => x[i]), states.Max(x => x[i])))];
    }
}
