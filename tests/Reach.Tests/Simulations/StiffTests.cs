using System.Numerics;
using System.Runtime.Intrinsics;
using Reach.Simulations;
using Reach.Work;
using Input = System.ReadOnlySpan<double>;
using Output = System.Span<double>;

namespace Reach.Tests.Simulations;

public partial class StiffTests
{
    [Fact]
    public void TheMethodHasOrderElevenAndItsEigensystemIsRight()
    {
        // The polynomial through the nodes differentiates t⁶ exactly, and their own polynomial is orthogonal up to degree 4.
        var (nodes, d) = (Radau.Nodes, Radau.Derivatives.Chunk(Radau.Stages).ToArray());
        Assert.All(d.Zip(nodes.Append(0)), row =>
            Assert.Equal(1 + (6 * Pow(row.Second, 5)), row.First.Zip(nodes, (weight, c) => weight * (c + Pow(c, 6))).Sum(), 1e-12));
        for (var power = 0; power <= 5; power++)
        {
            double Integrand(double t) => Pow(t, power) * nodes.Aggregate(1.0, (product, c) => product * (t - c));
            Assert.Equal(power < 5, Abs(MathNet.Numerics.Integration.GaussLegendreRule.Integrate(Integrand, 0, 1, 8)) < 1e-16);
        }

        for (var entry = 0; entry < Radau.Stages * Radau.Stages; entry++)
        {
            var (i, j) = DivRem(entry, Radau.Stages);
            var rebuilt = Radau.Eigenvalues.Select((value, p) => 2 * (Radau.Right[p][i] * value * Radau.Left[p][j]).Real).Sum();
            Assert.Equal(d[i][j], rebuilt, 1e-8);
        }
    }

    [Theory]
    [InlineData(1e4)]
    [InlineData(1e8)]
    [InlineData(1e13)]
    public void BothWidthsFollowAClosedFormAtEveryRecordTimeInFewSteps(double rate)
    {
        var scenario = new ReachProblem(Follower.Model, [(1, 3), (0, 1)], [rate, (1, 2)], 5).Scenario;
        double[] inputs = [.. Enumerable.Range(0, 11).SelectMany(k => new[] { 1 + (0.2 * k), 0.1 * k, rate, 2 - (0.1 * k) })];
        Batch Fresh() => new(scenario, inputs, [1, 3], [0, 0.3, 1, 4.5, 5]);
        foreach (var batch in new[]
        {
            Simulator.Run<Vector512<double>, WideLanes>(scenario, Fresh(), Simulator.FineTolerance, default),
            Simulator.Run<Vector<double>, NarrowLanes>(scenario, Fresh(), Simulator.FineTolerance, default),
        })
        {
            Assert.InRange(batch.Steps, 1, 600);
            Assert.InRange(batch.Stiffness / (5 * rate), 0.8, 1.2);
            for (var k = 0; k < batch.Count; k++)
            {
                var (start, speed) = (batch.Input(k)[1], batch.Input(k)[3]);
                for (var record = 1; record < batch.Times.Length; record++)
                {
                    Assert.Equal(Sin(start + (speed * batch.Times[record])), batch.State(k, record)[0], 1e-10);
                }

                Assert.Equal(Cos(start + (5 * speed)), batch.Column(k, 0)[0], 1e-9);
                Assert.Equal(5 * Cos(start + (5 * speed)), batch.Column(k, 1)[0], 1e-8);
            }
        }
    }

    [Fact]
    public void RobertsonsKineticsKeepTheirMassAndReachTheirAsymptote()
    {
        // Late on, the second state is 4e-6 of the first, which then obeys x' = −3e7 (4e-6 x)².
        var batch = Run(new ReachProblem(Robertson.Model, [1, 0, 0], [], 1e12));
        Assert.Equal(1, batch.States.Sum(), 1e-12);
        Assert.Equal(1, batch.States[0] * 3e7 * 16e-12 * 1e12, 1e-4);
        Assert.InRange(batch.Steps, 1, 1500);
    }

    [Fact]
    public void AFastLagFollowsSwitchesInTime()
    {
        var batch = Run(new ReachProblem(Stepped.Model, [0, 0], [1e8], 3));
        Assert.Equal(2, batch.States[0], 1e-11);
        Assert.Equal(2 - 2e-8, batch.States[1], 1e-10);
        Assert.InRange(batch.Steps, 1, 600);
    }

    [Theory]
    [InlineData(Simulator.FineTolerance)]
    [InlineData(1e-6)]
    public void AStiffContactIsEnteredAndLeft(double tolerance)
    {
        // The state rises to the wall at 1, forgets its start there, and leaves at t = π with an offset of order 1 / p².
        var scenario = new ReachProblem(Contact.Model, [0.5], [1e7], 5).Scenario;
        var batch = Simulator.Run(scenario, new Batch(scenario, [0.5, 1e7], [0]), tolerance, default);
        Assert.Equal(-Cos(5), batch.States[0], 100 * tolerance);
        Assert.Equal(0, batch.Sensitivities[0], 100 * tolerance);
        Assert.InRange(batch.Steps, 1, 1500);
    }

    [Fact]
    public void AShuffledRodIsFactoredInANarrowBand()
    {
        Interval[] start = [.. Enumerable.Range(0, Rod.Cells).Select(_ => Interval.Point(0))];
        for (var cell = 0; cell < Rod.Cells; cell++)
        {
            start[Rod.Place(cell)] = Sin(PI * (cell + 1) / (Rod.Cells + 1));
        }

        var batch = Run(new ReachProblem(Rod.Model, [.. start], [], 1500));
        var decay = Exp(-1500 * 4 * Pow(Sin(PI / 2 / (Rod.Cells + 1)), 2));
        Assert.All(start.Zip(batch.States), pair => Assert.Equal(pair.First.Lo * decay, pair.Second, 1e-11));
        Assert.Equal((3 * Rod.Cells) - 2, Envelope.Of(Rod.Model).Entries);
        Assert.InRange(batch.Steps, 1, 400);
        Assert.InRange(batch.Stiffness, 4000, 6100);
    }

    [Fact]
    public void ResultsDoNotDependOnThreadsWhereOnlySomeLanesAreStiff()
    {
        var scenario = new ReachProblem(Follower.Model, [0, 0], [(1, 1e7), 1], 5).Scenario;
        double[] inputs = [.. Enumerable.Range(0, 1200).SelectMany(k => new[] { 0, 0, Pow(10, k % 8), 1 })];
        double[] Ends(int threads)
        {
            Workers.Count = threads;
            return Simulator.Run(scenario, new Batch(scenario, inputs), Simulator.SampleTolerance, default).States;
        }

        var ends = Ends(1);
        Assert.Equal(ends, Ends(3));
        Assert.All(ends.Chunk(2), end => Assert.Equal(Sin(5), end[0], 1e-7));
    }

    [Fact]
    public void ALongOscillationIsNotStiff() => Assert.Equal(0, Run(new ReachProblem(Spring.Model, [1, 0], [], 1000)).Stiffness);

    [Fact]
    public void AnEscapeBehindAFastModeIsReported()
    {
        var escape = Check.Throws<ReachException>(() => Run(new ReachProblem(LaggedSquare.Model, [1, 1], [], 2)), "escapes");
        Assert.Equal(1, escape.Time.Value, 1e-6);
    }

    private static Batch Run(ReachProblem problem) =>
        Simulator.Run(problem.Scenario, new Batch(problem.Scenario, problem.Scenario.Centre()), Simulator.FineTolerance, default);

    /// <summary>x₀ is drawn to sin x₁ at the rate p₀, and stays on it.</summary>
    [ReachModel(States = 2, Parameters = 2)]
    internal static partial class Follower
    {
        public static void F(Input x, Input p, Output dx) => (dx[0], dx[1]) = ((p[0] * (Sin(x[1]) - x[0])) + (p[1] * Cos(x[1])), p[1]);
    }

    [ReachModel(States = 3)]
    internal static partial class Robertson
    {
        public static void F(Input x, Output dx)
        {
            dx[0] = (1e4 * x[1] * x[2]) - (0.04 * x[0]);
            dx[2] = 3e7 * x[1] * x[1];
            dx[1] = -dx[0] - dx[2];
        }
    }

    /// <summary>x₁ is the integral of the input, less x₀ / p.</summary>
    [ReachModel(States = 2, Parameters = 1)]
    internal static partial class Stepped
    {
        public static void F(double t, Input x, Input p, Output dx) =>
            (dx[0], dx[1]) = (p[0] * ((t < 1 ? 1 : t < 2 ? -1 : 2) - x[0]), x[0]);
    }

    [ReachModel(States = 1, Parameters = 1)]
    internal static partial class Contact
    {
        public static void F(double t, Input x, Input p, Output dx) => dx[0] = Sin(t) - (p[0] * Max(0, x[0] - 1));
    }

    [ReachModel(States = 2)]
    internal static partial class LaggedSquare
    {
        public static void F(Input x, Output dx) => (dx[0], dx[1]) = (x[0] * x[0], 1e7 * (x[0] - x[1]));
    }

    [ReachModel(States = Cells)]
    internal static partial class Rod
    {
        public const int Cells = 60;

        public static int Place(int cell) => ((7 * cell) + 3) % Cells;

        public static void F(Input x, Output dx)
        {
            for (var cell = 0; cell < Cells; cell++)
            {
                var neighbours = (cell > 0 ? x[Place(cell - 1)] : 0) + (cell < Cells - 1 ? x[Place(cell + 1)] : 0);
                dx[Place(cell)] = neighbours - (2 * x[Place(cell)]);
            }
        }
    }
}
