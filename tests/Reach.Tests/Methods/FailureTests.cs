using Reach.Proofs;
using Reach.Proofs.Covers;
using Reach.Simulations;
using Reach.Steering;
using Input = System.ReadOnlySpan<double>;
using Output = System.Span<double>;

namespace Reach.Tests.Methods;

public partial class FailureTests
{
    /// <summary>Its rate is p[1], but for a pole at p[0] = 0.31 from t = 2 on. No simulation feels that.</summary>
    private static readonly ReachProblem Hidden = new(HiddenPole.Model, [0], [(0, 1), (1, 2)], end: 3);

    [Fact]
    public void AFailedProofGivesTheSimulatedRangeAtTheEnd()
    {
        Func<object>[] questions = [() => Hidden.Solve(), () => Hidden.Tube(4), () => Hidden.Verify(Region.AtMost(0, -1))];
        Assert.All(questions, ask =>
        {
            var range = Check.Throws<ReachException>(ask, "Simulated").Simulated["x[0]"];
            Assert.Equal(3, range.Lo, 1e-9);
            Assert.Equal(6, range.Hi, 1e-9);
        });
    }

    [Fact]
    public void AFailedSimulationGivesNoRange() =>
        Assert.Null(Check.Throws<ReachException>(() => new ReachProblem(Square.Model, [(0.5, 1.5)], [], 1).Solve()).Simulated);

    [Fact]
    public void TheTimeThatIsReportedIsProvedForTheWholeBox()
    {
        var error = Check.Throws<ReachException>(() => Hidden.Solve(), "undefined", "The whole box has a bound before t = ");
        Assert.InRange(error.Time.Value, 1e-3, 2.0001);
        var earlier = new ReachProblem(HiddenPole.Model, Hidden.Initial, Hidden.Parameters, 0.999 * error.Time.Value);
        Assert.Equal(Guarantee.Certified, earlier.Solve(new CertifiedHull { Tolerance = 10 }).Guarantee);
    }

    [Fact]
    public void NoTimeIsReportedWhereNoneIsProved()
    {
        var error = Check.Throws<ReachException>(() => new ReachProblem(Pole.Model, [0], [(-1, 0.7)], 1).Solve(), "divides by");
        Assert.Null(error.Time);
        Assert.DoesNotContain("has a bound", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void OnlyTheInputThatMattersIsNamed()
    {
        var error = Check.Throws<ReachException>(() => Hidden.Solve(), "from about p[0] = 0.3", "Narrow 'p[0]' first");
        Assert.DoesNotContain("p[1]", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1e217, 0, "1E+217, so choose units")]
    [InlineData(1, 3e5, "stiff: an explicit method needs about 100000 steps")]
    [InlineData(1, 0, "fed on itself")]
    public void TheCauseThatWasMeasuredIsNamed(double peak, double stiffness, string words)
    {
        var scenario = new ReachProblem(Large.Model, [.. new Interval[Large.States]], [], 1).Scenario;
        var piece = new Candidate(Piece.Unbounded(scenario.Inputs, 1), 1e-7) { Setback = new(0.5, 0, Setback.Grows) };
        var failure = Failure.Of(piece, Forecast.Of(scenario, [peak], 10, stiffness), Ending.Stalled, 0.25);
        Assert.Contains(words, failure.ToException(scenario, null).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(900, "Certified: ")]
    [InlineData(1100, "Certified, but over 1,000 times as wide as its simulations: ")]
    public void AVeryLooseBoxSaysSoWhenPrinted(double width, string heading)
    {
        var extremes = new Extremes(new ReachProblem(Growth.Model, [(1, 2)], [0], 1).Scenario, [1]);
        extremes.Sample(extremes.Influence.Seeds(), default);
        var result = new ReachResult(new CertifiedHull(), extremes, [(0, width)], Guarantee.Certified);
        Assert.StartsWith(heading, result.ToString().Split('\n')[^1], StringComparison.Ordinal);
    }

    [Fact]
    public void RefinementStopsOnlyAfterMuchWorkWithoutGain()
    {
        var root = new Candidate(Piece.Unbounded([(0, 1)], 1), 1e-7);
        List<Candidate> Pieces(int count, int depth) => [.. Enumerable.Range(0, count).Select(_ => root.Renew(root.Piece, depth))];
        var headway = new Headway(horizon: 1);
        Assert.False(headway.HasStopped(Pieces(1, 0), 0));
        Assert.All(Enumerable.Range(0, 50), round => Assert.False(headway.HasStopped(Pieces(4, 2), round * 1e8)));

        // Half of the box is settled, and then nothing is.
        Assert.False(headway.HasStopped(Pieces(1, 1), 1e10));
        Assert.All(Enumerable.Range(0, 50), round => Assert.False(headway.HasStopped(Pieces(4, 3), 3e10)));
        Assert.False(headway.HasStopped(Pieces(2, 2), 5e10));
        Assert.True(headway.HasStopped(Pieces(4, 3), 5e10));
    }

    [ReachModel(States = States)]
    internal static partial class Large
    {
        public const int States = 25;

        public static void F(Input x, Output dx)
        {
            for (var i = 0; i < States; i++)
            {
                dx[i] = -x[i];
            }
        }
    }

    [ReachModel(States = 1, Parameters = 2)]
    internal static partial class HiddenPole
    {
        public static void F(double t, Input x, Input p, Output dx) =>
            dx[0] = p[1] + (1e-40 / (Math.Abs(p[0] - 0.31) + Math.Max(2 - t, 0)));
    }
}
