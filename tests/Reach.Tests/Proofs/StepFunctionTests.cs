using System.Runtime.Intrinsics;
using Reach.Models;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Series;
using Reach.Proofs.StepModels;
using static Reach.Tests.Support.StepBench;

namespace Reach.Tests.Proofs;

/// <summary>Functions and ramps of step models, against exact arithmetic and 250-bit series.</summary>
public sealed unsafe class StepFunctionTests : IDisposable
{
    private readonly StepBench bench = new(5);

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("Exp", 1e-9, 0)]
    [InlineData("Exp", 0.1, 0)]
    [InlineData("Exp", 1e-3, 1e-3)]
    [InlineData("Sin", 0.1, 0)]
    [InlineData("Cos", 2, 0)]
    [InlineData("Divide", 1e-9, 0)]
    [InlineData("Divide", 0.05, 0.01)]
    [InlineData("Exprel", 0.05, 0)]
    [InlineData("Logistic", 1, 0)]
    public void FunctionsHoldTheExactValue(string name, double spread, double error)
    {
        var algebra = bench.Algebra(1, 5, 4, 3, 2);
        var models = algebra.Make(5);
        var composition = new StepComposition(new(Enum.Parse<Operation>(name)), algebra, models + 2, bench.Arena);
        for (var trial = 0; trial < 12; trial++)
        {
            bench.Fill(algebra, models, trial % 4, 1 + (trial / 4), error, 1, spread);
            for (var k = 1; k < 5; k++)
            {
                Soil(algebra.Basis, models + k);
            }

            composition.Apply(models, models + 1);
            for (var lane = 0; lane < Upward.Count; lane++)
            {
                var point = bench.Point(algebra.Basis, lane);
                var a = Value(algebra.Basis, models, lane, point) + bench.Side(lane, error);
                MustHold(algebra.Basis, models + 1, lane, point, name switch
                {
                    "Exp" => Exact.Exp(a),
                    "Sin" => Exact.Sin(a),
                    "Cos" => Exact.Cos(a),
                    "Exprel" => (Exact.Exp(a) - 1) / a,
                    "Logistic" => 1 / (1 + Exact.Exp(-a)),
                    _ => 1 / a,
                });

                // Of a line in z or in τ, only the fourth order is lost. No fourth derivative here exceeds 48.
                var isLine = models->Degree + models->Length == 2 && error == 0;
                Assert.True(!isLine || models[1].Error[lane] <= 1e-13 + (2 * Pow(models->Spread[lane], 4)));
            }
        }
    }

    [Theory]
    [InlineData("Log", -2)]
    [InlineData("Log", 0.05)]
    [InlineData("Sqrt", -2)]
    [InlineData("Divide", 0.05)]
    [InlineData("Tan", 1.5)]
    [InlineData("Atanh", 2)]
    [InlineData("Acosh", -2)]
    [InlineData("Sin", double.NaN)]
    public void ALaneThatLeavesTheDomainHasNoBound(string name, double centre)
    {
        var algebra = bench.Algebra(1, 4, 2);
        var models = algebra.Make(5);
        var composition = new StepComposition(new(Enum.Parse<Operation>(name)), algebra, models + 2, bench.Arena);
        models->Coefficients[0] = Vector512.Create(name == "Acosh" ? 2 : 0.5).WithElement(3, centre);
        models->Coefficients[1] = Vector512.Create(0.1);
        models->Length = 2;
        algebra.Measure(models);
        composition.Apply(models, models + 1);
        Assert.Equal(0b11110111UL, Upward.IsFinite(models[1].Error).ExtractMostSignificantBits());
    }

    [Fact]
    public void ALogarithmHasNoValueBelowZeroThoughItsDerivativesHave()
    {
        Ball* series = bench.Arena.Take<Ball>(2), over = bench.Arena.Take<Ball>(3);
        over[0] = Ball.Of(Interval.Undefined);
        Assert.True(double.IsNaN(StepComposition.Rest(series, over, 1, 1, Vector512<double>.One)[0]));
    }

    [Theory]
    [InlineData(0.5, 3)] // A higher order's remainder is best.
    [InlineData(6, 5)] // A lower order's is.
    public void TheRestOfASinesPolynomialIsBounded(double reach, int held)
    {
        var order = held + 3;
        Ball* series = bench.Arena.Take<Ball>(order + 2), over = bench.Arena.Take<Ball>(order + 2);
        var (missed, factorial) = (Exact.Sin(reach), 1.0);
        for (var k = 0; k <= order + 1; factorial *= ++k)
        {
            var sign = k % 2 == 0 ? 0 : 2 - (k % 4);
            series[k] = Ball.Of(Interval.Point(sign) / factorial);
            over[k] = Ball.Of(new Interval(-1, 1) / factorial);
            missed -= k <= held ? sign * ((Exact)reach).Power(k) / factorial : 0;
        }

        var rest = StepComposition.Rest(series, over, held, order, Vector512.Create(reach))[0];
        missed.MustBeIn((-rest, rest));
        Assert.InRange(rest, 0, 2 * Abs(missed.ToDouble()));
    }

    [Fact]
    public void ASeriesHoldsTheCoefficientsAllOverItsRange()
    {
        var series = new FunctionSeries(new(Operation.Divide), 9, bench.Arena);
        foreach (var (lo, hi) in new[] { (-1, 1), (0.3, 0.3), (-0.7, -0.6) })
        {
            var coefficients = series.Expand(new(Vector512.Create(lo), Vector512.Create(hi)), 9, Vector512.Create(0.25));
            for (var k = 0; k <= 9; k++)
            {
                Assert.Equal(lo * hi > 0, coefficients[k][0].IsFinite);
                foreach (Exact x in lo * hi > 0 ? new[] { lo, hi } : [])
                {
                    ((-0.25 / x).Power(k) / x).MustBeIn(coefficients[k][0]);
                }
            }
        }
    }

    [Fact]
    public void ARampIsHeldWhateverItsFit()
    {
        var (algebra, random) = (bench.Algebra(1, 5, 3, 2), bench.Random);
        var models = algebra.Make(3);
        for (var trial = 0; trial < 24; trial++)
        {
            var error = trial % 2 * 0.01;
            bench.Fill(algebra, models, trial % 3, 2 + (trial / 12), error, (random.NextDouble() - 0.5) / 2, 1);
            var fit = new RampFit
            {
                Slope = Vector512.Create(random.NextDouble()),
                Bend = Vector512.Create(trial % 4 == 0 ? 0 : (3 * random.NextDouble()) - 1).WithElement(5, 0),
            };
            Ramp.Apply(algebra, models, fit, models + 1, models + 2);
            for (var draw = 0; draw < 6 * Upward.Count; draw++)
            {
                var lane = draw % Upward.Count;
                var point = bench.Point(algebra.Basis, lane);
                var a = Value(algebra.Basis, models, lane, point) + bench.Side(lane, error);
                MustHold(algebra.Basis, models + 2, lane, point, a.Sign > 0 ? a : 0);
            }
        }
    }

    [Fact]
    public void ARampsMisfitPeaksAtItsVertex()
    {
        // max(τ, 0) − (τ + τ²) / 2 is 0 at −1, 0 and 1, and 1/8 midway between them.
        var algebra = bench.Algebra(0, 3);
        var models = algebra.Make(3);
        models->Coefficients[1] = Vector512<double>.One;
        models->Length = 2;
        algebra.Measure(models);
        Ramp.Apply(algebra, models, new() { Slope = Vector512.Create(0.5), Bend = Vector512.Create(0.5) }, models + 1, models + 2);
        for (var tau = -1.0; tau <= 1; tau += 0.25)
        {
            MustHold(algebra.Basis, models + 2, 0, [tau], Max(tau, 0));
        }

        Assert.Equal(0.0625, models[2].Error[0], 1e-8);
    }

    [Theory]
    [InlineData(-2, 0, 0, 0)]
    [InlineData(-1, 1e-300, 0, 1)]
    [InlineData(1e-300, 1, 1, 1)]
    [InlineData(double.NaN, 1, double.NaN, double.NaN)]
    public void ARampsSlopeHoldsBothSidesOfItsKink(double lo, double hi, double least, double most)
    {
        var slope = Ramp.Slope(new(Vector512.Create(lo), Vector512.Create(hi)));
        Assert.Equal((least, most), (slope.Middle[0] - slope.Radius[0], slope.Middle[0] + slope.Radius[0]));
    }
}
