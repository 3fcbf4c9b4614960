using System.Runtime.Intrinsics;
using Reach.Proofs;
using Reach.Proofs.Kinks;
using Reach.Proofs.Programs;
using Reach.Proofs.Series;
using Reach.Work;

namespace Reach.Tests.Proofs;

/// <summary>For d' = k d and d(0) = 1, the bound over one unit of time must be above eᵏ, or else be withheld.</summary>
public unsafe class DriftBoundTests
{
    [Theory]
    [InlineData(0.5, 0, true)]
    [InlineData(0.5, -1, true)]
    [InlineData(8, 0, false)]
    [InlineData(8, -1e6, false)]
    public void AnyPaddingGivesATrueBound(double rate, double guess, bool isBounded)
    {
        using var arena = new Arena();
        var program = new LoweredField(Field.Of(new ReachProblem(Growth.Model, [1], [rate], 1).Scenario)).Program;
        var series = new BallSeries(program, BallSeries.CopyCoefficients(program, arena), 1, arena);
        series.Start(program.Code.Length, null);

        var drift = new DriftBound(program, arena);
        Vector512<double> start = Vector512<double>.One, padding = Vector512.Create(guess), bound = default;
        drift.Prepare(series, Vector512<double>.One);
        drift.Bound(&start, &padding, &bound);
        Assert.True(isBounded ? bound[0] >= Exp(rate) : double.IsNaN(bound[0]), $"The bound is {bound[0]}.");
    }
}
