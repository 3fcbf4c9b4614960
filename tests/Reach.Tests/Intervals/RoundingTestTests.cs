using System.Runtime.Intrinsics.X86;
using Reach.Intervals;
using static Reach.Intervals.Rounding;

namespace Reach.Tests.Intervals;

public class RoundingTestTests
{
    [Fact]
    public void TrueRoundingIsAccepted() => Assert.True(RoundingTest.Accepts(Correct));

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void ANegationThatMovedIntoTheConstantIsRejected(int position) =>
        Assert.False(RoundingTest.Accepts((a, b) => With(Correct(a, b), position, PortableMultiplyDown(a, -b))));

    [Fact]
    public void RoundingToNearestIsRejected()
    {
        Assert.False(RoundingTest.Accepts((a, b) => With(Correct(a, b), 2, a * b)));
        Assert.False(RoundingTest.Accepts((a, b) => With(Correct(a, b), 3, a + b)));
        Assert.False(RoundingTest.Accepts((a, b) => With(Correct(a, b), 4, a / b)));
    }

    [Fact]
    public void TheInstructionsAreNeverUsedWhereTheyAreMissing() => Assert.True(Avx512F.IsSupported || !RoundingTest.HasPassed);

    private static double[] Correct(double a, double b) =>
        [-MultiplyDown(a, b), -MultiplyDown(a, b), MultiplyUp(a, b), AddUp(a, b), DivideUp(a, b)];

    private static double[] With(double[] values, int position, double value) =>
        [.. values[..position], value, .. values[(position + 1)..]];
}
