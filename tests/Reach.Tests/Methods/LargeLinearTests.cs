using Reach.Proofs.Covers;
using Reach.Simulations;
using Reach.Steering;
using Reach.Work;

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
    public void ForcingsWithJumpsRootsAndLimitsAreFollowedToTheLastDigits()
    {
        // The fifth is the sine integral at 2.
        double[] collected =
        [
            (4 * Log(2)) - 2, Log(8.0 / 3), Pow(2, 2.5) / 3, (Pow(3, 2.5) - 1) / 2.5,
            1.605412976802695, Log((1 + Exp(2)) / 2), 0.75 * (Pow(3, 4.0 / 3) - 1),
        ];
        var result = new ReachProblem(Gutter.Model, [.. new Interval[Gutter.States]], [1], 2).Solve();
        foreach (var (i, value) in collected.Index())
        {
            Check.Holds(result.Outer[i], value, 1e-14);
            Assert.InRange(result.Outer[i].Width, 0, 1e-9 * value);
        }
    }

    [Fact]
    public void ARateThatIsALongProductMeetsItsHull()
    {
        Box factors = [.. Enumerable.Repeat(new Interval(0.999, 1.001), Cascade.Factors)];
        var result = new ReachProblem(Cascade.Model, [.. Enumerable.Repeat(new Interval(1, 2), Cascade.States)], factors, 1).Solve();
        var (lo, hi) = (Exp(-Pow(1.001, Cascade.Factors)), 2 * Exp(-Pow(0.999, Cascade.Factors)));
        Check.IsHull(result.Outer[0], lo * (1 + 1e-12), hi * (1 - 1e-12), 0.01);
    }

    [Fact]
    public void AnInnerBoxThatIsReadFromPolynomialsIsReached()
    {
        var problem = new ReachProblem(Train.Model, AtRest, [(95, 105), 1, 1, (0.9, 1.1)], 14);
        var result = problem.Solve();
        Assert.InRange(result.Gap, 0, 0.01);
        for (var i = 0; i < AtRest.Count; i += 13)
        {
            var width = result.Inner[i].Width;
            Assert.InRange((Check.Replay(problem, result.Highest(i))[i] - result.Inner[i].Hi) / width, -1e-7, 0.002);
            Assert.InRange((result.Inner[i].Lo - Check.Replay(problem, result.Lowest(i))[i]) / width, -1e-7, 0.002);
        }
    }

    [Fact]
    public void StatesThatAWaveHasNotReachedLeaveTheOthersTight()
    {
        var scenario = new ReachProblem(Train.Model, AtRest, [(90, 110), (0.95, 1.05), (0.8, 1.2), (0.9, 1.1)], 1).Scenario;
        var effort = new Effort(Timeout.InfiniteTimeSpan, Effort.DefaultMemoryLimit, null, default) { MostPieces = 1 };
        var extremes = new Extremes(scenario, [scenario.End]);
        var tip = StateSides.Range(StateHull.Prove(extremes, 0.01, effort).Uppers, Train.Masses - 1);
        Assert.InRange(extremes.Peaks[0], 0, 1e-12 * extremes.Peaks.Max());
        Assert.InRange(tip.Width / StateSides.Range(extremes.Levels, Train.Masses - 1).Width, 1, 1.01);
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
