namespace Reach.Tests.Methods;

/// <summary>Large linear problems through the front door, against closed forms and the user's own F.</summary>
public class LargeLinearTests
{
    private static readonly double Bend = 2 * (1 - Cos(PI / (Fin.Cells + 1)));

    private static readonly Box AtRest = [.. new Interval[2 * Train.Masses]];

    private static readonly ReachProblem Pushed = new(Train.Model, AtRest, [(99, 101), 1, 1, (0.9, 1.1)], 6);

    [Theory]
    [InlineData(50, 1)]
    [InlineData(1e6, 1e-4)]
    [InlineData(50, 8)]
    public void AFinWithUncertainStatesAndRatesMeetsItsHull(double conduction, double end)
    {
        double Mode(int i) => Sin(PI * (i + 1) / (Fin.Cells + 1));
        Box initial = [.. Enumerable.Range(0, Fin.Cells).Select(i => new Interval(Mode(i), 2 * Mode(i)))];
        var result = new ReachProblem(Fin.Model, initial, [(0.8 * conduction, 1.2 * conduction), (0.1, 0.2)], end).Solve();
        Assert.Null(result.Shortfall);
        for (var i = 0; i < Fin.Cells; i++)
        {
            var lo = Mode(i) * Exp(-end * ((1.2 * conduction * Bend) + 0.2));
            var hi = 2 * Mode(i) * Exp(-end * ((0.8 * conduction * Bend) + 0.1));
            Check.IsHull(result.Outer[i], lo * (1 + 1e-12), hi * (1 - 1e-12), 0.01);
        }
    }

    [Fact]
    public void AnOscillatingTrainMeetsItsTolerance()
    {
        var result = Pushed.Solve();
        Assert.InRange(result.Gap, 0, 0.01);
        Check.HoldsTrajectories(Pushed, result.Outer, count: 4);
    }

    [Fact]
    public void WitnessesOfManyUncertainStatesReplay()
    {
        Box initial = [.. AtRest.Select(_ => new Interval(-0.01, 0.01))];
        var problem = new ReachProblem(Train.Model, initial, [100, 1, 0.01, (0.9, 1.1)], 10);
        var result = problem.Solve();
        Assert.InRange(result.Gap, 0, 0.01);
        foreach (var i in new[] { 0, Train.Masses, (2 * Train.Masses) - 1 })
        {
            Assert.Equal(result.Inner[i].Hi, Check.Replay(problem, result.Highest(i))[i], 1e-4 * result.Outer[i].Width);
        }
    }

    [Fact]
    public void AStiffTrainIsFollowedToItsLastDigits()
    {
        // No input has width, so each box may be no wider than a billionth of its state's peak.
        var problem = new ReachProblem(Train.Model, AtRest, [1e10, 0.7, 1e4, 1e7], 0.005);
        var result = problem.Solve();
        Assert.Null(result.Shortfall);
        Assert.InRange(result.Outer[Train.Masses - 1].Width, 0, 1e-10);
    }

    [Fact]
    public void ATubeHoldsTheTrainInEverySlice()
    {
        var tube = Pushed.Tube(6);
        Assert.Null(tube.Shortfall);
        var random = new Random(2);
        foreach (var slice in tube)
        {
            var time = slice.Time.At(random.NextDouble());
            var state = Check.Flow(Pushed, new double[AtRest.Count], Check.Draw(Pushed.Parameters, random), time);
            Assert.All(Enumerable.Range(0, state.Length), i => Check.Holds(slice.Outer[i], state[i], 1e-9));
        }
    }

    [Fact]
    public void VerdictsOnTheTrainAreProvedBothWays()
    {
        // Until the wave returns, the tip only moves outward, and most for the softest springs and the greatest force.
        var furthest = Check.Flow(Pushed, new double[AtRest.Count], [99, 1, 1, 1.1])[Train.Masses - 1];
        Assert.Equal(Verdict.Safe, Pushed.Verify(Region.AtLeast(Train.Masses - 1, 1.001 * furthest)).Verdict);
        Assert.Equal(Verdict.Unsafe, Pushed.Verify(Region.AtLeast(Train.Masses - 1, 0.999 * furthest)).Verdict);
    }
}
