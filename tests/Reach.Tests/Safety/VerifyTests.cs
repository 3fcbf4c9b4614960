using Reach.Examples;

namespace Reach.Tests.Safety;

public class VerifyTests
{
    /// <summary>The unit square, turning about its corner. Its far corner keeps a distance of √2.</summary>
    private static readonly ReachProblem Turning = new(Spring.Model, [(0, 1), (0, 1)], [], 7);

    [Theory]
    [InlineData(1e-2)]
    [InlineData(1e-7)]
    public void ANearMissIsToldFromANearHit(double margin)
    {
        Assert.Equal(Verdict.Safe, Turning.Verify(Region.AtLeast("X", Sqrt(2) + margin)).Verdict);
        Enters(Turning, Region.AtLeast("X", Sqrt(2) - margin), x => x[0] >= Sqrt(2) - margin);
        Assert.Equal(Verdict.Safe, Turning.Verify(Region.HalfSpace([1, -1], 2 + margin)).Verdict);
        Enters(Turning, Region.HalfSpace([1, -1], 2 - margin), x => x[0] - x[1] >= 2 - margin);
    }

    [Fact]
    public void ACornerIsTestedOnTheSetAndNotOnItsBox()
    {
        Assert.Equal(Verdict.Safe, Turning.Verify(Region.AtLeast(0, 1.001) & Region.AtMost(1, -1.001)).Verdict);
        Enters(Turning, Region.AtLeast(0, 0.999) & Region.AtMost(1, -0.999), x => x[0] >= 0.999 && x[1] <= -0.999);
    }

    [Fact]
    public void OnlyTheGivenTimesCount()
    {
        var low = Region.AtMost("X", -1.2);
        Assert.Equal(Verdict.Safe, Turning.Verify(low, during: (0, 3)).Verdict);
        Assert.Equal(Verdict.Safe, Turning.Verify(low, during: 5).Verdict);
        Assert.InRange(Turning.Verify(low, during: (4.2, 6)).Counterexample.Time, 4.2, 4.5);
        Assert.Equal(4, Turning.Verify(low, during: 4).Counterexample.Time);
    }

    [Fact]
    public void ThinRegionsAndNeedlesAreFound()
    {
        Enters(new(Fall.Model, [(10, 10.2), 0], [], 2), Region.Inside([(9, 9.00001), (-10, 10)]), x => x[0] is >= 9 and <= 9.00001);
        Enters(new(Needle.Model, [0], [(0, 1), (0, 1)], 1), Region.AtLeast(0, 0.9), x => x[0] >= 0.9);
    }

    [Fact]
    public void TheCounterexampleLiesWellInside() => Assert.Equal(2.6786, Enters(VanDerPol.Problem, Region.AtLeast("Y", 2.6), x => x[1] >= 2.6).State[1], 1e-3);

    [Fact]
    public void AMapIsJudgedAtItsStepsAlone()
    {
        var problem = new ReachProblem(Counter.Model, [(0, 1)], [10], 100);
        Assert.Equal(Verdict.Safe, problem.Verify(Region.Inside([(502, 509)])).Verdict);
        Assert.Equal(51, Enters(problem, Region.Inside([(502, 510.5)]), x => x[0] is >= 502 and <= 510.5).Time);
    }

    [Fact]
    public void ABoxWithNoSidesIsEverywhere()
    {
        Box all = [Interval.Entire, Interval.Entire];
        Assert.Equal((Verdict.Unsafe, Verdict.Safe), (Turning.Verify(Region.Inside(all)).Verdict, Turning.Verify(Region.Outside(all)).Verdict));
    }

    [Fact]
    public void TouchingIsUnknownAndSaysWhereAndWhen()
    {
        // The highest throw peaks at exactly 1/2, at t = 1.
        var result = new ReachProblem(Fall.Model, [0, (0, 1)], [], 2).Verify(Region.Outside([(-5, 0.5), (-5, 5)]));
        Assert.True(result is { Verdict: Verdict.Unknown, Counterexample: null }, result.ToString());
        Assert.Equal(1, result.Closest.Time, 1e-3);
        Assert.Contains("just touches", result.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void TheTimeLimitGivesUnknown() => Assert.Equal(
        "the time limit was reached", LaubLoomis.Problem.Verify(Region.AtLeast("X4", 4.5195), settings: new() { TimeLimit = TimeSpan.Zero }).Reason);

    [Fact]
    public void AFailedIntegrationIsNeverSafe()
    {
        var escaping = new ReachProblem(Square.Model, [(0.5, 1.5)], [], 1);
        Check.Throws<ReachException>(() => escaping.Verify(Region.AtMost(0, 0)), "escapes");
        Check.Throws<ReachException>(() => new ReachProblem(Tank.Model, [1], [-1], 3).Verify(Region.AtLeast(0, 5)), "'x[0]'");
        Enters(escaping, Region.AtLeast(0, 50), x => x[0] >= 50);
    }

    [Fact]
    public void AVerdictReadsAsASentence()
    {
        var problem = new ReachProblem(Spring.Model, [(1, 2), 0], [], 2);
        Assert.Equal(
            "Safe: no trajectory enters the region (X >= 3 or V >= 5) for t from 0 to 2. The closest one found misses X >= 3 by 1 at t = 0.",
            problem.Verify(Region.AtLeast("X", 3) | Region.AtLeast("V", 5)).ToString());
        Assert.Equal(
            "Unsafe: a trajectory enters the region (X >= 1.5): from X = 2, V = 0 the state reaches X = 2, V = 0 at t = 0.", problem.Verify(Region.AtLeast("X", 1.5)).ToString());
        Assert.Equal("(x[0] <= 1 or X >= 2) and x[0] - 2 x[1] >= 0", ((Region.AtMost(0, 1) | Region.AtLeast("X", 2)) & Region.HalfSpace([1, -2], 0)).ToString());
    }

    private static Witness Enters(ReachProblem problem, Region region, Func<double[], bool> isInside)
    {
        var result = problem.Verify(region);
        Assert.True(result.Verdict == Verdict.Unsafe && isInside(Check.Replay(problem, result.Counterexample)), result.ToString());
        return result.Counterexample;
    }
}
