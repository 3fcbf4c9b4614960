using Reach.Proofs.Arithmetic;
using Reach.Proofs.Polynomials;

namespace Reach.Tests.Proofs;

public class SliceMaximiserTests
{
    private readonly Random random = new(6);
    private readonly SliceMaximiser maximiser = new();

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.25, 0)]
    [InlineData(0, 0.125)]
    public void ALineIsGreatestWhereItTouchesACircle(double clockError, double error)
    {
        // Where x² + y² = r², the greatest x + y is r √2.
        var basis = Basis.Of(0, 2, 2);
        Polynomial line = Of(basis, 0, 1, 1), circle = Of(basis, 0, 0, 0, 1, 0, 1);
        (line.Offset, line.Error, circle.Offset, circle.Error) = (3, error, 10, clockError);
        var greatest = 3 + error + Sqrt(2 * (0.5 + clockError));
        Assert.InRange(Bound(line, circle, (10.25, 10.5)), greatest, greatest + 1e-5 + (0.11 * error));
        Assert.Equal(double.NegativeInfinity, Bound(line, circle, (12.5, 13)));
    }

    [Fact]
    public void AWindowThatOnlyTheClocksCurveLeavesStillLimitsTheBound()
    {
        // x + x² / 2 passes 1.01 at √3.02 − 1, though its linear term never does.
        var basis = Basis.Of(0, 1, 2);
        Assert.InRange(Bound(Of(basis, 0, 1), Of(basis, 0, 1, 0.5), (-2, 1.01)), Sqrt(3.02) - 1, Sqrt(3.02) - 1 + 1e-5);
    }

    [Fact]
    public void TheBoundIsAboveEveryValueInTheWindowWhateverTheAim()
    {
        var basis = Basis.Of(0, 2, 4);
        double[][] grid = [.. Enumerable.Range(0, 17 * 17).Select(k => new[] { (k / 17 / 8.0) - 1, (k % 17 / 8.0) - 1 })];
        for (var trial = 0; trial < 400; trial++)
        {
            Polynomial polynomial = Draw(basis), clock = Draw(basis);
            var time = clock.At(grid[random.Next(grid.Length)]) + (new Interval(-1, 1) * Pow(10, 0.5 - (3 * random.NextDouble())));
            var greatest = grid.Where(point => time.Contains(clock.At(point))).Max(point => polynomial.At(point));
            var aim = new Aim(greatest + random.NextDouble() - 0.5, Pow(10, -3 * random.NextDouble()), 0, 0);
            Assert.InRange(maximiser.Bound(polynomial, clock, time, aim, trial % 2 * 1e6), greatest - 1e-12, double.MaxValue);
        }
    }

    [Fact]
    public void TheRoundingOfAMultiplierIsBounded()
    {
        var basis = Basis.Of(0, 1, 1);
        for (var trial = 0; trial < 200; trial++)
        {
            var (slope, start, rate) = (random.NextDouble(), 1000 * (1 + random.NextDouble()), 1 + random.NextDouble());
            var time = start + random.NextDouble();
            var value = slope * ((Exact)time - start) / rate;
            var bound = Bound(Of(basis, 0, slope), Of(basis, start, rate), time);
            value.MustBeIn((bound - 1e-10, bound));
        }
    }

    [Fact]
    public void AVertexIsNotLostToTheRoundingOfASum()
    {
        var basis = Basis.Of(0, 12, 1);
        for (var trial = 0; trial < 200; trial++)
        {
            double[] slopes = [0, .. Enumerable.Range(0, 12).Select(_ => random.NextDouble())];
            var sum = Exact.Sum(slopes.Select(slope => (Exact)slope));
            sum.MustBeIn((0, Bound(Of(basis, slopes), Of(basis, 0), (-1, 1))));

            // Only the vertex of this clock is in the window.
            var last = sum.ToDouble() <= sum ? sum.ToDouble() : BitDecrement(sum.ToDouble());
            Assert.InRange(Bound(Of(basis, 1), Of(basis, slopes), (last, 100)), 1, 1 + 1e-12);
        }
    }

    [Fact]
    public void AClockThatHardlyMovesWithAVariableDoesNotOverflowTheBound()
    {
        // The time is about 2 − y², so x is free to reach 1.
        var basis = Basis.Of(0, 2, 2);
        Assert.InRange(Bound(Of(basis, 0, 1), Of(basis, 2, 1e-308, 0, 0, 0, -1), (1, 1.5)), 1, 1.001);
    }

    [Fact]
    public void WhatIsNotFiniteHasNoBound()
    {
        var basis = Basis.Of(0, 1, 1);
        Polynomial line = Of(basis, 0, 1), broken = Of(basis, 0, double.NaN), vague = Of(basis, 0, 1);
        vague.Error = double.NaN;
        Assert.All(
            [Bound(line, broken, 5), Bound(broken, line, 0), Bound(line, vague, 5), Bound(vague, line, 0)],
            bound => Assert.Equal(double.PositiveInfinity, bound));
    }

    private static Polynomial Of(Basis basis, params double[] coefficients)
    {
        var polynomial = new Polynomial();
        polynomial.Reset(basis.Monomials([basis.Degree]));
        coefficients.CopyTo(polynomial.Coefficients);
        return polynomial;
    }

    private Polynomial Draw(Basis basis) =>
        Of(basis, [.. basis.Factors.Select(factors => ((2 * random.NextDouble()) - 1) / (1 + factors.Length))]);

    private double Bound(Polynomial polynomial, Polynomial clock, Interval time) =>
        maximiser.Bound(polynomial, clock, time, new(double.NegativeInfinity, 1e-6, 0, 0), 1e6);
}
