using Input = System.ReadOnlySpan<double>;
using Output = System.Span<double>;

namespace Reach.Tests.Methods;

/// <summary>Floors and branches on time: inside other functions, at a map's steps, and far from t = 0.</summary>
public partial class TimeJumpTests
{
    private static readonly double[] North = [-3, 5];
    private static readonly CertifiedHull Brief = new() { TimeLimit = TimeSpan.FromSeconds(0.3) };

    [Fact]
    public void AnAngleThatJumpsOverItsCutHoldsBothReadings()
    {
        // In exact arithmetic 10 × 0.3 is under 3, and in doubles it is 3.
        var problem = new ReachProblem(Waypoints.Model, [(0, 0.1)], [], 12);
        double Exactly(double x) => Enumerable.Range(0, 12)
            .Aggregate(x, (at, t) => at + (0.1 * (Atan2(North[t is >= 4 and <= 6 or 11 ? 1 : 0], -20) - at)));
        foreach (var method in new ReachMethod[] { Brief, new IntervalSensitivity() })
        {
            var outer = problem.Solve(method).Outer[0];
            Check.Holds(outer, Exactly(0), 1e-14);
            Check.Holds(outer, Check.Flow(problem, [0.1], [])[0], 1e-14);
        }

        var verdict = problem.Verify(Region.AtMost(0, Exactly(0) + 1e-3), 12, new() { TimeLimit = Brief.TimeLimit });
        Assert.NotEqual(Verdict.Safe, verdict.Verdict);
    }

    [Fact]
    public void AFlowCrossesSuchAJump()
    {
        var total = (Atan2(-3, -20) * 1.3) + (Atan2(5, -20) * 0.7);
        var outer = new ReachProblem(Bearing.Model, [(0, 1)], [], 2).Solve().Outer[0];
        Assert.Equal(total, outer.Lo, 1e-6);
        Assert.Equal(total + 1, outer.Hi, 1e-6);
    }

    [Fact]
    public void AProductThatDoublesRoundOtherwiseHoldsTheirFloor()
    {
        for (var t = 0; t < 400; t += 5)
        {
            var problem = new ReachProblem(Products.Model, [0, 0, 0, 0, 0, 0], [], t + 1, t);
            var outer = problem.Solve(Brief).Outer;
            Assert.All(outer.Zip(Check.Flow(problem, new double[6], [])), pair => Check.Holds(pair.First, pair.Second, 1e-6));
        }
    }

    [Fact]
    public void AQuotientThatDoublesDoNotCancelHoldsTheirSide()
    {
        var problem = new ReachProblem(Undone.Model, [0, 0], [], 50, 49);
        Assert.Equal([0, 0], Check.Flow(problem, [0, 0], []));
        Assert.All(problem.Solve(Brief).Outer, range => Assert.True(range.Contains(0) && range.Contains(1), $"{range}"));
    }

    [Fact]
    public void TheLogarithmsQuotientCrossesAJump()
    {
        double Total(double p) => (0.7 * Log(1 + p) / p) + (1.3 * Log(4 + p) / (3 + p));
        var outer = new ReachProblem(LogarithmOfWave.Model, [0, (1, 2), 0], [(-0.4, -0.3)], 2).Solve().Outer;
        Check.IsHull(outer[0], Total(-0.3) + 1e-14, Total(-0.4) - 1e-14, 0.01);

        // The other two states turn, which faces cannot follow.
        Check.IsHull(outer[1], 2 * Exact.Cos(2), Exact.Cos(2), 0.01);
    }

    [Fact]
    public void FunctionsOfASquareWaveAreTight()
    {
        // Each wave is −1 for 0.7 s and then 1 for 0.7 s, so over 2 s it is −1 for 1.3 s.
        // The first two states turn, which faces cannot follow.
        var problem = new ReachProblem(Waves.Model, [(1, 2), 0, 0, 0, 0, 0, 0], [(0.1, 0.2)], 2);
        var result = problem.Solve();
        Assert.Null(result.Shortfall);
        double Shifted(double p) => (1.3 / (p - 1)) + (0.7 / (p + 1));
        (double Lo, double Hi)[] hulls =
        [
            (2 * Cos(2), Cos(2)), (-2 * Sin(2), -Sin(2)), (-0.12, -0.06), (-0.6, -0.6),
            (Shifted(0.2), Shifted(0.1)), (0.7 * Log(2), 0.7 * Log(2)), (-0.6, -0.6),
        ];
        foreach (var (range, (lo, hi)) in result.Outer.Zip(hulls))
        {
            Check.Holds(range, lo, 1e-12);
            Check.Holds(range, hi, 1e-12);
            Assert.InRange(range.Width, 0, (1.01 * (hi - lo)) + 1e-8);
        }

        Check.Holds(problem.Solve(new IntervalSensitivity()).Sensitivity[2, 7], -0.6, 1e-12);
    }

    [Fact]
    public void AGuardThatOnlyTouchesIsPassed()
    {
        var forced = Exp(PI - 7) - Exp(-7) + 1 - Exp((2 * PI) - 7);
        var outer = new ReachProblem(Touch.Model, [(0, 1)], [], 7).Solve(Brief).Outer[0];
        Check.Holds(outer, forced, 1e-12);
        Check.Holds(outer, forced + Exp(-7), 1e-12);
    }

    [Fact]
    public void TheSearchForJumpsAnswersToItsDeadline()
    {
        var scenario = new ReachProblem(Touch.Model, [0], [], 7).Scenario;
        Assert.Throws<OperationCanceledException>(() => scenario.FindSwitches(new(new CancellationToken(canceled: true))));
        Assert.ThrowsAny<TimeoutException>(() => scenario.FindSwitches(new(TimeSpan.Zero, default)));
        Assert.Contains(scenario.Switches, time => Abs(time - PI) < 1e-14);
    }

    [Fact]
    public void ATrueProofIsNotWithheldOnAUnixClock()
    {
        for (var start = 1.7e9; start < 1.7e9 + 3; start += 0.25)
        {
            // The jumps are at whole multiples of the double 0.3.
            Exact total = 0;
            for (var k = Floor(start / 0.3) - 1; k * 0.3 < start + 1; k++)
            {
                double Within(double count) => Clamp(((count * (Exact)0.3) - start).ToDouble(), 0, 0.375);
                total += (Within(k + 1) - Within(k)) * (k % 2 == 0 ? -3 : 3);
            }

            var problem = new ReachProblem(SquareWave.Model, [(0, 0.01)], [], start + 0.375, start);
            var outer = problem.Solve(Brief).Outer[0];
            Check.Holds(outer, total.ToDouble(), 1e-12);
            Assert.InRange(outer.Width, 0.01, 0.0101);
            Assert.Equal(Verdict.Safe, problem.Verify(Region.AtLeast(0, outer.Hi + 1e-5), problem.End).Verdict);
        }
    }

    [Theory]
    [InlineData(3e15)]
    [InlineData(-8e15)]
    public void AMapIsSolvedFarFromStep0(double start)
    {
        var problem = new ReachProblem(Counter.Model, [(1, 2)], [1], start + 1100, start);
        Check.IsHull(problem.Solve(new IntervalSensitivity()).Outer[0], 1101, 1102, 1e-6);
    }

    [ReachModel(States = 1, Discrete = true)]
    private static partial class Waypoints
    {
        public static void F(double t, Input x, Output dx) => dx[0] = x[0] + (0.1 * (Atan2(North[(int)(t * 0.3) % 2], -20) - x[0]));
    }

    [ReachModel(States = 1)]
    private static partial class Bearing
    {
        public static void F(double t, Input x, Output dx) => dx[0] = Atan2(North[(int)(t / 0.7) % 2], -20);
    }

    [ReachModel(States = 6, Discrete = true)]
    private static partial class Products
    {
        public static void F(double t, Input x, Output dx)
        {
            (dx[0], dx[1], dx[2]) = (Floor(0.07 * t * t), Floor(0.29 * t * t), Floor(1.1 * t * t * t));
            (dx[3], dx[4], dx[5]) = (0.57 * t * t >= 57 ? 1 : 0, double.SinPi(t / 5) > 0 ? 1 : 0, Floor(double.Lerp(0.1, 0.3, t)));
        }
    }

    [ReachModel(States = 2, Discrete = true)]
    private static partial class Undone
    {
        public static void F(double t, Input x, Output dx) => (dx[0], dx[1]) = (Floor(1 / t * t), 1 / t * t < 1 ? 0 : 1);
    }

    [ReachModel(States = 3, Parameters = 1)]
    private static partial class LogarithmOfWave
    {
        public static void F(double t, Input x, Input p, Output dx)
        {
            double wave = t < 0.7 ? -1 : 2, ratio = (wave * wave) + p[0];
            (dx[0], dx[1], dx[2]) = (Log(ratio) / (ratio - 1), x[2], -x[1]);
        }
    }

    [ReachModel(States = 7, Parameters = 1)]
    private static partial class Waves
    {
        public static void F(double t, Input x, Input p, Output dx)
        {
            double floored = (2 * ((int)(t / 0.7) % 2)) - 1, branched = t is > 0.7 and < 1.4 ? 1 : -1;
            (dx[0], dx[1]) = (x[1], -x[0] * floored / branched);
            (dx[2], dx[3], dx[4]) = (p[0] / floored, 1 / branched, 1 / (floored + p[0]));
            (dx[5], dx[6]) = (Log(1 + ((int)(t / 0.7) % 2)), Pow(floored, -3));
        }
    }

    [ReachModel(States = 1)]
    private static partial class Touch
    {
        public static void F(double t, Input x, Output dx) => dx[0] = (2 * Sin(t) > Sin(2 * t) ? 1 : 0) - x[0];
    }

    [ReachModel(States = 1)]
    private static partial class SquareWave
    {
        public static void F(double t, Input x, Output dx) => dx[0] = (6 * ((long)(t / 0.3) & 1)) - 3;
    }
}
