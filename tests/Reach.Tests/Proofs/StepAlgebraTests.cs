using System.Runtime.Intrinsics;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.StepModels;
using static Reach.Tests.Support.StepBench;

namespace Reach.Tests.Proofs;

/// <summary>Step models against exact arithmetic. In lane 0 every error term is attained, so none can cover for another.</summary>
public sealed unsafe class StepAlgebraTests : IDisposable
{
    private readonly StepBench bench = new(4);

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData(2, new[] { 4, 3, 2 }, 1e-3)]
    [InlineData(1, new[] { 11, 9, 7, 6, 5, 1 }, 1e-3)]
    [InlineData(3, new[] { 6, 2, 2 }, 0)]
    [InlineData(0, new[] { 14, 4 }, 0)]
    public void SumsOfProductsHoldTheExactValueAndNoMore(int variables, int[] lengths, double error)
    {
        var (algebra, random) = (bench.Algebra(variables, lengths), bench.Random);
        var basis = algebra.Basis;
        var a = algebra.Make(3);
        for (var trial = 0; trial < 40; trial++)
        {
            StepModel* b = trial % 4 == 0 ? a : a + 1, sum = a + 2;
            bench.Fill(algebra, a, random.Next(basis.Degree + 1), 1 + random.Next(basis.Length), error, 1, 1);
            bench.Fill(algebra, a + 1, random.Next(basis.Degree + 1), 1 + random.Next(basis.Length), error, 1, 1);
            Soil(basis, sum);
            algebra.Begin(sum, trial % 3 == 1 ? random.Next(basis.Degree + 2) : 0, trial % 3 == 2 ? random.Next(basis.Length + 2) : 0);
            algebra.AddScaled(a, new(Vector512.Create(0.7), Vector512.Create(error)));
            algebra.AddProduct(a, b);
            algebra.AddConstant(new(Vector512.Create(0.1), Vector512.Create(error)));
            algebra.End();
            for (var lane = 0; lane < Upward.Count; lane++)
            {
                var point = bench.Point(basis, lane);
                var x = Value(basis, a, lane, point) + bench.Side(lane, error);
                var y = Value(basis, b, lane, point) + bench.Side(lane, error);
                var value = (x * (y + 0.7 + bench.Side(lane, error))) + 0.1 + bench.Side(lane, error);
                var missed = MustHold(basis, sum, lane, point, value);
                value.MustBeIn(sum->Range[lane]);
                value.MustBeIn((-sum->Magnitude[lane], sum->Magnitude[lane]));
                Assert.True(lane > 0 || sum->Error[0] <= (missed * (1 + 1e-8)) + 1e-10, "The error is more than is missed at the vertex.");
            }
        }
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, 1)]
    [InlineData(1e-170, 1e-170)] // The products underflow.
    public void WhereNothingIsDroppedTheErrorIsRounding(double centre, double spread)
    {
        var algebra = bench.Algebra(2, 7, 7, 7);
        var models = algebra.Make(3);
        for (var trial = 0; trial < 4; trial++)
        {
            bench.Fill(algebra, models, 1, 1 + trial, 0, centre, spread);
            bench.Fill(algebra, models + 1, 1, 4, 0, centre, spread);
            algebra.Begin(models + 2);
            algebra.AddProduct(models, models + 1);
            algebra.End();
            for (var lane = 0; lane < Upward.Count; lane++)
            {
                var point = bench.Point(algebra.Basis, lane);
                var product = Value(algebra.Basis, models, lane, point) * Value(algebra.Basis, models + 1, lane, point);
                MustHold(algebra.Basis, models + 2, lane, point, product);
                Assert.InRange(models[2].Error[lane], 0, 1e-12);
            }
        }
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void ALaneWithNoBoundStaysSoUnlessItsWeightIsZero(double bad)
    {
        var algebra = bench.Algebra(1, 3, 2);
        var models = algebra.Make(3);
        bench.Fill(algebra, models, 1, 3, 0, 1, 1);
        Upward.Lane(ref models->Coefficients[4], 1) = Upward.Lane(ref models->Coefficients[4], 2) = bad;
        algebra.Measure(models);

        // The other factor is 0, whose products are skipped.
        algebra.Begin(models + 2);
        algebra.AddProduct(models + 1, models);
        algebra.End();
        Assert.Equal(0b11111001UL, Upward.IsFinite(models[2].Error).ExtractMostSignificantBits());

        algebra.Begin(models + 2, fewerDegrees: 1);
        algebra.AddScaled(models, new(Vector512<double>.One.WithElement(1, 0), default));
        algebra.End();
        Assert.Equal(0b11111011UL, Upward.IsFinite(models[2].Error).ExtractMostSignificantBits());
        Assert.InRange(models[2].Magnitude[1], 0, 1e-100);
    }

    [Theory]
    [InlineData(3, 4)]
    [InlineData(3, 0)]
    [InlineData(StepCalculus.LongestRun + 1, 2)]
    public void RunsThatTheArithmeticCannotHoldAreRefused(int first, int second) =>
        Check.Throws<ArgumentException>(() => bench.Algebra(1, first, second), "lengths");

    [Fact]
    public void ACoarserModelHoldsTheFinerAndItsWidening()
    {
        StepAlgebra fine = bench.Algebra(2, 6, 5, 3, 2), coarse = bench.Algebra(2, 4, 2, 2);
        StepModel* source = fine.Make(1), target = coarse.Make(1);
        for (var trial = 0; trial < 12; trial++)
        {
            bench.Fill(fine, source, trial % 4, 6 - (trial / 2), 0.25, 1, 1);
            Soil(coarse.Basis, target);
            coarse.Coarsen(fine, source, Vector512.Create(0.5), target);
            for (var lane = 0; lane < Upward.Count; lane++)
            {
                var point = bench.Point(fine.Basis, lane);
                var missed = MustHold(coarse.Basis, target, lane, point, Value(fine.Basis, source, lane, point) + bench.Side(lane, 0.75));
                Assert.True(lane > 0 || target->Error[0] <= missed * (1 + 1e-8));
            }
        }
    }

    [Theory]
    [InlineData(0, 0, 1)]
    [InlineData(0, 1, 1e-9)]
    [InlineData(0.1, 1, 1)]
    public void DerivativesAndEndsHoldTheExactValue(double error, double centre, double spread)
    {
        var algebra = bench.Algebra(2, 8, 5, 1);
        var models = algebra.Make(3);
        for (var trial = 0; trial < 8; trial++)
        {
            var side = trial % 2 == 0 ? 1 : -1;
            bench.Fill(algebra, models, trial % 3, 8 - trial, error, centre, spread);
            Soil(algebra.Basis, models + 1);
            Soil(algebra.Basis, models + 2);
            algebra.Differentiate(models, models + 1);
            algebra.AtEnd(models, side, models + 2);
            for (var lane = 0; lane < Upward.Count; lane++)
            {
                var point = bench.Point(algebra.Basis, lane);
                MustHold(algebra.Basis, models + 1, lane, point, Value(algebra.Basis, models, lane, point, isDerivative: true));
                var end = Value(algebra.Basis, models, lane, [.. point[..^1], side]);
                MustHold(algebra.Basis, models + 2, lane, point, end + bench.Side(lane, error));
                Assert.InRange(models[1].Error[lane] + models[2].Error[lane], 0, (error * (1 + 1e-8)) + 1e-13);
            }
        }
    }

    [Theory]
    [InlineData(2, 0.1)]
    [InlineData(0, 0)]
    public void RangesAndMagnitudesHoldEveryValue(int degree, double error)
    {
        var algebra = bench.Algebra(2, 6, 3, 2);
        var model = algebra.Make(1);
        for (var length = 1; length <= 6; length++)
        {
            bench.Fill(algebra, model, degree, length, error, 1, 1);
            var (range, magnitude) = (algebra.TightRange(model), algebra.PolynomialMagnitude(model));
            for (var draw = 0; draw < 20 * Upward.Count; draw++)
            {
                var lane = draw % Upward.Count;
                var value = Value(algebra.Basis, model, lane, bench.Point(algebra.Basis, lane));
                (value + bench.Side(lane, error)).MustBeIn(range[lane]);
                value.MustBeIn((-magnitude[lane], magnitude[lane]));
            }
        }
    }

    [Fact]
    public void ARangeReachesAVertexMidwayBetweenTwoSamples()
    {
        // (τ − 1/8)² − 1/64.
        var run = bench.Arena.Take<Vector512<double>>(3);
        (run[1], run[2]) = (Vector512.Create(-0.25), Vector512<double>.One);
        Assert.InRange(StepCalculus.RangeOf(run, 3).Lo[0], -0.0156251, -0.015625);
    }

    [Fact]
    public void AnEvenOscillationIsBoundedByItsHeight()
    {
        // In powers of τ, the coefficients of Chebyshev's last polynomial add up to 3e8, and their rounding is felt.
        const int Length = StepCalculus.LongestRun;
        double[] earlier = new double[Length], wave = new double[Length];
        earlier[0] = wave[1] = 1;
        for (var order = 2; order < Length; order++)
        {
            (earlier, wave) = (wave, earlier.Select((value, k) => (k > 0 ? 2 * wave[k - 1] : 0) - value).ToArray());
        }

        var algebra = bench.Algebra(0, Length);
        var model = algebra.Make(1);
        model->Length = Length;
        for (var trial = 0; trial < 400; trial++)
        {
            var height = 1 + bench.Random.NextDouble();
            for (var k = 0; k < Length; k++)
            {
                model->Coefficients[k] = Vector512.Create(height * wave[k]);
            }

            algebra.Measure(model);
            var magnitude = algebra.PolynomialMagnitude(model)[0];
            Value(algebra.Basis, model, 0, [1]).MustBeIn((0, magnitude));
            Assert.Equal(height, magnitude, 1e-5);
        }
    }
}
