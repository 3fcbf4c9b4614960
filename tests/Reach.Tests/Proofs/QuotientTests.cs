using System.Numerics;
using System.Runtime.Intrinsics;
using Reach.Models;
using Reach.Models.Quotients;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Programs;
using Reach.Proofs.Series;
using Reach.Work;
using Input = System.ReadOnlySpan<double>;
using Output = System.Span<double>;

namespace Reach.Tests.Proofs;

/// <summary>The functions that stand for quotients, against the plain division of their terms' series in 320 bits.</summary>
public partial class QuotientTests
{
    private const int Order = 25;

    public static TheoryData<string> Names => ["Exprel", "Bernoulli", "Sinc", "Sinhc", "Xcoth", "Logrel", "Logistic"];

    [Theory]
    [MemberData(nameof(Names))]
    public void DerivativesAtAPointAreEnclosedTightly(string name)
    {
        var operation = Enum.Parse<Operation>(name);
        double[] sizes = [0, 0.02, 0.24, 0.26, 0.48, 0.91, 0.93, 1, 1.7, 3.1, 4.5, 7.9, 12.3, 17.5, 24.5, 26, 40];
        foreach (var u in sizes.Concat(sizes.Select(size => -size)).Select(u => Argument(operation, u)))
        {
            var (exact, derivatives) = (Coefficients(operation, u), Enclose(operation, u));
            var values = exact.Select((coefficient, k) => (coefficient * Factorial(k)).ToDouble()).ToArray();
            for (var k = 0; k <= Order; k++)
            {
                // The reference is itself rounded, which shows only where a bound is one number.
                var (reference, slack) = (exact[k] * Factorial(k), (Exact)(1e-40 * Abs(values[k])));
                Assert.True(derivatives[k].Lo <= reference + slack && reference - slack <= derivatives[k].Hi, $"order {k} at {u}");

                // A higher coefficient has seven digits, or an error that is mere rounding within a reach of 2.
                var rounding = 1e-11 * Max(Abs(values[0]), 0.01) * Factorial(k).ToDouble() / Pow(2, k);
                var allowed = k < 2 ? 1e-11 * Max(Abs(values[k]), 1e-3 * Abs(values[0])) : Max(1e-7 * Abs(values[k]), rounding);
                Assert.True(derivatives[k].Width <= allowed, $"order {k} at {u} is {derivatives[k].Width} wide");
            }

            Assert.Equal(values[0], QuotientValues.Of(operation, u, 0), 1e-14 * Abs(values[0]));
            Assert.Equal(values[1], QuotientValues.Of(operation, u, 1), 1e-13 * Max(Abs(values[1]), Min(1, Abs(values[0]))));
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void DerivativesOverARangeHoldAllOfItsPointsAndLittleMore(string name)
    {
        var (operation, random) = (Enum.Parse<Operation>(name), new Random(1));
        for (var trial = 0; trial < 300; trial++)
        {
            var centre = Pow(10, (3 * random.NextDouble()) - 1) * ((2 * random.Next(2)) - 1);
            var radius = Pow(10, (5 * random.NextDouble()) - 3);
            var range = new Interval(Argument(operation, centre - radius), Argument(operation, centre + radius));
            var bounds = Enclose(operation, range);
            var points = Enumerable.Range(-100, 201)
                .Select(j => Enclose(operation, Argument(operation, centre + (radius * j / 100.001)))).ToArray();
            for (var k = 0; k <= Order; k++)
            {
                var seen = points.Select(point => point[k]).Aggregate(Interval.Hull);
                var found = $"derivative {k} over {range} is {bounds[k]}, and takes {seen}";
                Assert.True(points.All(point => point[k].Overlaps(bounds[k])), found);
                Assert.True(!seen.IsFinite || bounds[k].Magnitude <= 60 * seen.Magnitude, found);
                Assert.True(k > 0 || bounds[k].Width <= (1.6 * seen.Width) + (1e-13 * seen.Magnitude), found);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void ExtremeArgumentsGetBoundsThatHoldTheValue(string name)
    {
        var operation = Enum.Parse<Operation>(name);
        double[] sizes = [0, double.Epsilon, 1e-300, 1e-17, 1, 99.5, 709, 711, 746, 1e5, 1e160, 1e300, double.MaxValue];
        double[] ends = [double.NegativeInfinity, .. sizes.Select(size => -size), .. sizes, double.PositiveInfinity];
        var ranges = ends.SelectMany(lo => ends.Where(hi => lo < hi || (lo == hi && double.IsFinite(lo))).Select(hi => (lo, hi)));
        foreach (var (lo, hi) in ranges)
        {
            var bounds = Enclose(operation, Interval.Between(lo, hi));
            Assert.All(bounds, bound => Assert.Equal(operation != Operation.Logrel || lo > 0, bound.IsDefined));
            foreach (var u in ends.Where(u => bounds[0].IsDefined && lo <= u && u <= hi && Abs(u) <= 1e300))
            {
                var value = QuotientValues.Of(operation, u, 0);
                Check.Holds(bounds[0], Min(value, double.MaxValue), double.IsFinite(value) ? 1e-14 * Abs(value) : 0);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public unsafe void ASeriesFollowsACurvedArgument(string name)
    {
        // The argument is u + s + s² / 2, and Horner's rule composes the exact series with that.
        var operation = Enum.Parse<Operation>(name);
        using var arena = new Arena();
        var program = Lowering.Lower(new ElementaryFunction(operation));
        var series = new BallSeries(program, BallSeries.CopyCoefficients(program, arena), Order, arena);
        double[] starts = [.. new[] { 0, 0, 0.3, -0.4, 1, -2, 5, -6 }.Select(u => Argument(operation, u))];
        series.Ranges[0] = new Bounds(Vector512.Create(starts), Vector512.Create(starts));
        series.Start(program.RateEnd, null);
        (series[0][1], series[0][2]) = (Ball.Of(1), Ball.Of(0.5));
        for (var k = 1; k <= Order; k++)
        {
            series.Advance(k, program.RateEnd, default);
        }

        foreach (var (lane, u) in starts.Index())
        {
            var composed = Series(_ => 0);
            foreach (var coefficient in Coefficients(operation, u).Reverse())
            {
                var inner = composed;
                composed = Series(k => k == 0 ? coefficient : inner[k - 1] + (k > 1 ? inner[k - 2] * 0.5 : 0));
            }

            for (var k = 0; k <= Order; k++)
            {
                var ball = series[program.Rates[0]][k][lane];
                composed[k].MustBeIn(ball, $"order {k} at {u}");
                Assert.InRange(ball.Width, 0, 1e-8 * Max(1, ball.Magnitude));
            }
        }
    }

    [Fact]
    public void EveryMethodPassesThroughALimit()
    {
        var problem = new ReachProblem(Channel.Model, [(-42, -41), (0.1, 0.2)], [(3, 4)], 1);
        foreach (var method in new ReachMethod[] { new CertifiedHull(), new CertifiedSensitivity(), new IntervalSensitivity() })
        {
            var result = problem.Solve(method);
            Assert.Equal(Guarantee.Certified, result.Guarantee);
            Check.HoldsTrajectories(problem, result.Outer);
            Assert.InRange(result.Outer[1].Width, 0, 0.08);
        }
    }

    [Theory]
    [InlineData(-40)]
    [InlineData(-40 + 1e-14)]
    [InlineData(-40 + 1e-9)]
    public void FMayLoseItsDigitsAtALimit(double voltage)
    {
        // At −40 the opening rate is 1, so the gate obeys m' = 1 − m.
        var box = new ReachProblem(Channel.Model, [voltage, 0], [0], 1).Solve().Outer;
        Check.Holds(box[1], 1 - Exp(-1), 1e-9);
        Assert.InRange(box[1].Width, 0, 1e-6);
    }

    /// <summary>The logarithm's quotient takes a positive argument, and has its limit at 1.</summary>
    private static double Argument(Operation operation, double u) => operation == Operation.Logrel ? Exp(Clamp(u, -12, 12)) : u;

    private static Interval[] Enclose(Operation operation, Interval range)
    {
        var derivatives = new Interval[Order + 1];
        Quotient.Of(operation).Enclose(range, derivatives);
        return derivatives;
    }

    private static Exact Factorial(int k) => new(Enumerable.Range(1, k).Aggregate(BigInteger.One, (product, j) => product * j), 1);

    private static Exact Rounded(Exact value) => new((value.Top << 700) / value.Bottom, BigInteger.One << 700);

    private static Exact[] Series(Func<int, Exact> coefficient) => [.. Enumerable.Range(0, Order + 2).Select(k => Rounded(coefficient(k)))];

    private static Exact[] Coefficients(Operation operation, double point)
    {
        Exact u = point;
        Exact[] Cycle(params Exact[] derivatives) => Series(k => derivatives[k % derivatives.Length] / Factorial(k));
        Exact[] Plus(Exact[] series, double constant) => [series[0] + constant, .. series[1..]];
        Exact[] Sinh(Exact e) => Cycle((e - (1 / e)) / 2, (e + (1 / e)) / 2);
        var line = Series(k => k == 0 ? u : k == 1 ? 1 : 0);
        return operation switch
        {
            Operation.Exprel => Divide(Plus(Cycle(Exact.Exp(u)), -1), line),
            Operation.Bernoulli => Divide(line, Plus(Cycle(Exact.Exp(u)), -1)),
            Operation.Sinc => Divide(Cycle(Exact.Sin(u), Exact.Cos(u), -Exact.Sin(u), -Exact.Cos(u)), line),
            Operation.Sinhc => Divide(Sinh(Exact.Exp(u)), line),
            Operation.Xcoth when Sinh(Exact.Exp(u)) is var sinh && Cycle(sinh[1], sinh[0]) is var cosh =>
                Divide(Series(k => (u * cosh[k]) + (k > 0 ? cosh[k - 1] : 0)), sinh),
            Operation.Logrel => Divide(Series(k => k == 0 ? Logarithm(point) : (-u).Power(-k) / -k), Plus(line, -1)),
            _ => Divide(Cycle(Exact.Exp(u)), Plus(Cycle(Exact.Exp(u)), 1)),
        };
    }

    /// <summary>Newton's method on the exact exponential.</summary>
    private static Exact Logarithm(double a) =>
        Enumerable.Range(0, 4).Aggregate((Exact)Log(a), (log, _) => Rounded(log - 1 + (a / Exact.Exp(log))));

    private static Exact[] Divide(Exact[] top, Exact[] bottom)
    {
        (top, bottom) = bottom[0].Sign == 0 ? (top[1..], bottom[1..]) : (top, bottom);
        var quotient = new Exact[Order + 1];
        for (var k = 0; k <= Order; k++)
        {
            quotient[k] = Rounded((top[k] - Exact.Sum(Enumerable.Range(1, k).Select(j => bottom[j] * quotient[k - j]))) / bottom[0]);
        }

        return quotient;
    }

    /// <summary>A voltage that ramps, and a gate that opens at Hodgkin and Huxley's rate.</summary>
    [ReachModel(States = 2, Parameters = 1)]
    internal static partial class Channel
    {
        public static void F(Input x, Input p, Output dx) =>
            (dx[0], dx[1]) = (p[0], 0.1 * (x[0] + 40) / (1 - Exp(-(x[0] + 40) / 10)) * (1 - x[1]));
    }
}
