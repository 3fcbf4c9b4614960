using System.Runtime.Intrinsics;
using Reach.Proofs;
using Reach.Proofs.Covers;
using Reach.Proofs.StepModels;
using Reach.Steering;

namespace Reach.Tests.Proofs;

/// <summary>Slabs lose no input, and what is enclosed from a slab holds all of it.</summary>
public sealed unsafe class SlantTests
{
    private readonly Random random = new(7);

    [Fact]
    public void NoHalvingOrTurningLosesAnInput()
    {
        var field = Field.Of(new ReachProblem(Resonance.Model, [(-1, 1), (-0.3, 0.7)], [(0.1, 0.9)], 1).Scenario);
        int turned = 0, dropped = 0;
        for (var trial = 0; trial < 200; trial++)
        {
            var (cover, input) = (new Cover(field, new StateSides([1], 0, 2)), Check.Draw([.. field.Inputs], random));
            var piece = cover.Open.Single();
            for (var move = 0; move < 30; move++)
            {
                Piece[] parts;
                if (move % 5 == 4)
                {
                    double[] slopes = [.. input.Select(_ => random.NextDouble() - 0.5)];
                    parts = [cover.Turn(piece, random.Next(8) == 0 ? 1 : 0, slopes) ?? piece];
                    turned += parts[0] == piece ? 0 : 1;
                }
                else
                {
                    parts = cover.Halve(piece, piece.Slant is { } slant && random.Next(2) == 0 ? slant.State : random.Next(3));
                    dropped += 2 - parts.Length;
                }

                piece = parts.First(part => Holds(part, input));
                Assert.Contains(piece, cover.Open);
                Assert.All(piece.Inputs.Zip(field.Inputs), pair => Assert.Equal(pair.Second, Interval.Hull(pair.First, pair.Second)));
            }
        }

        Assert.True(turned > 100 && dropped > 20, $"Only {turned} pieces were turned, and {dropped} dropped.");
    }

    [Fact]
    public void AParameterIsNeverSlantedAndNoSlabLeavesTheBox()
    {
        var field = Field.Of(new ReachProblem(Growth.Model, [(0, 1)], [(0, 1)], 1).Scenario);
        var cover = new Cover(field, new StateSides([1], 0, 1));
        var piece = cover.Open.Single();
        for (var k = 0; k < 4; k++)
        {
            piece = cover.Halve(piece, k % 2)[k / 2];
        }

        Assert.Null(cover.Turn(piece, 1, [0.1, 0]));
        Assert.Null(cover.Turn(piece, 0, [0, 2]));
        Assert.Null(cover.Turn(piece, 0, [0, double.NaN]));
        Assert.Contains(piece, cover.Open);
        Assert.NotNull(cover.Turn(piece, 0, [0, 0.1]));
    }

    [Theory]
    [InlineData(0, new[] { 0, 1, 2 })] // The rest is the slopes' rounding alone.
    [InlineData(3, new[] { 2, 0, 1 })]
    [InlineData(3, new[] { 1, 0 })]
    [InlineData(3, new[] { 1, 2 })]
    public void TheFormsReachEveryVertexOfASlab(double shift, int[] variables)
    {
        using var bench = new StepBench(8);
        var algebra = bench.Algebra(variables.Length, 2, 1);
        var model = algebra.Make(1);
        for (var trial = 0; trial < 40; trial++)
        {
            Interval[] box = [0, Draw(), Draw()];
            var slant = new Slant(0, [double.NaN, random.NextDouble() - 0.5, random.NextDouble() - 0.5], Draw());
            box[0] = slant.Range(box);
            StepBench.Soil(algebra.Basis, model);
            algebra.Load(new LaneInputs([new Slab(box, null), new Slab(box, slant)], variables), 0, model);

            // Where the state has no variable, the rest holds all of it. Elsewhere a vertex's coordinates are ±1.
            int[] sides = [.. box.Select(_ => (2 * random.Next(2)) - 1)];
            var state = End(slant.Offsets, 0) + (slant.Slopes[1] * End(box[1], 1)) + (slant.Slopes[2] * End(box[2], 2));
            StepBench.MustHold(algebra.Basis, model, 1, [.. variables.Select(j => (double)sides[j]), 0], state);
            Assert.True(variables.Length < 3 || model->Error[1] < 1e-14);
            Assert.Equal(0, model->Coefficients[algebra.Basis.RunOf(1 + Array.IndexOf(variables, 1))].GetElement(0));

            Exact End(Interval range, int input) => sides[input] > 0 ? range.Hi : range.Lo;
        }

        // The ends have few enough bits that the middle and the radius are exact.
        Interval Draw() => shift + (new Interval(-1, 1) * ScaleB(random.NextInt64(1L << 48), -48));
    }

    [Fact]
    public void AKinkAlongASlabIsFittedOverTheSlabAlone()
    {
        var problem = new ReachProblem(Lead.Model, [(-1, 2), (0, 1), 0], [], 1);
        var plan = new TaylorPlan(Forecast.Of(problem.Scenario, [1, 1, 1], 10));
        var slant = new Slant(0, [0, 1, 0], (-0.01, 0.02));
        var slab = new Slab([slant.Range(problem.Scenario.Inputs), (0, 1), 0], slant);
        TaylorFlow.Run(plan, plan.BasisOf(2), 6, plan.Forecast.Peaks, [new(slab, 1e-4)], default);
        Check.IsHull(slab.Last[0], (Exact)1 - 0.01, (Exact)2 + 0.02, 1e-6);

        // Over the box around the slab, the lead would reach 1.02.
        Check.IsHull(slab.Last[2], 0, 0.02, 5);
    }

    [Fact]
    public void ASaddleThatTearsItsBoxAslantIsEnclosedInFewPieces()
    {
        const double End = 6;
        var problem = new ReachProblem(Saddle.Model, [(-0.5, 0.5), (-0.25, 0.25)], [], End);
        long pieces = 0;
        var listener = new Listener(report => pieces = report.Stage == "pieces enclosed" ? report.Completed : pieces);
        var outer = problem.Solve(progress: listener).Outer;

        // The first state is odd, and it is greatest on the edge where x₀ is.
        var greatest = Enumerable.Range(-100, 201).Max(k => Saddle.Solve(0.5, k / 400.0, End)[0]);
        Check.IsHull(outer[0], -greatest, greatest, 0.0101);
        Check.IsHull(outer[1], -0.25 * Exact.Exp(-End), 0.25 * Exact.Exp(-End), 0.0101);

        // Boxes alone take about 1,700 pieces, and slabs about 600.
        Assert.InRange(pieces, 1, 1100);
    }

    private static bool Holds(Piece piece, double[] input)
    {
        var isInBox = piece.Inputs.Zip(input).All(pair => pair.First.Contains(pair.Second));
        if (piece.Slant is not { } slant)
        {
            return isInBox;
        }

        var offset = Exact.Sum(input.Select((value, k) => k == slant.State ? value : -(Exact)value * slant.Slopes[k]));
        return isInBox && slant.Offsets.Lo <= offset && offset <= slant.Offsets.Hi;
    }

    /// <summary>Keeps the box that is proved at time 1.</summary>
    private sealed class Slab(Interval[] inputs, Slant? slant) : IWatcher
    {
        public Interval[] Inputs => inputs;

        public Slant? Slant => slant;

        public double Until => 1;

        public Interval[] Last { get; private set; } = [];

        public bool Wants(Interval time) => time == Until;

        public void Take(Segment segment) => Last = [.. inputs.Select((_, state) => segment.Range(state))];

        public void Pass(double time)
        {
        }
    }
}
