using System.Numerics;
using System.Runtime.Intrinsics;
using Reach.CompilerServices;
using Reach.Models;
using Reach.Simulations;

namespace Reach.Tests.Simulations;

/// <summary>An F that differs from its generated code only where a trajectory passes, far from both of its ends.</summary>
public class ComparisonTests
{
    [Theory]
    [InlineData(false, 3.217, 3.219)]
    [InlineData(false, 7.5001, 7.5016)]
    [InlineData(true, 2.9, 3.2)]
    public void ANarrowBumpIsMet(bool isMap, double from, double to)
    {
        ReachProblem Problem() => new(new Bumped(isMap, x => from < x && x < to ? 2 : 1), [(0, 0.1)], [], 10);
        Func<object>[] jobs =
        [
            () => Problem().Solve(), () => Problem().Solve(new IntervalSensitivity()), () => Problem().Tube(3),
            () => Problem().Verify(Region.AtLeast(0, 20)),
        ];
        Assert.All(jobs, job => Check.Throws<ReachException>(job, "F gives", "generated from it"));
    }

    [Fact]
    public void EverySimulationOfTheSeedsMeetsAWideOne()
    {
        var scenario = new ReachProblem(new Bumped(isMap: false, x => x is > 6 and < 6.6 ? 2 : 1), [(0, 0.1)], [], 10).Scenario;
        Check.Throws<ReachException>(() => new Extremes(scenario, [10]).Sample([0, 0.1], default), "F gives 2");
    }

    [Fact]
    public void AnFThatHasNoValueOnTheWayIsMet()
    {
        ReachResult Solve(Func<double, double> rate) => new ReachProblem(new Bumped(isMap: false, rate), [0], [], 10).Solve();
        Check.Throws<ReachException>(() => Solve(x => x is > 5 and < 5.01 ? double.NaN : 1), "F gives NaN");
        Check.Throws<ReachException>(() => Solve(x => x is > 5 and < 5.01 ? throw new InvalidOperationException("no road") : 1), "no road");
        Check.IsHull(Solve(_ => 1).Outer[0], 10, 10, 0);
    }

    /// <summary>The code of x' = 1 or x⁺ = x + 1, beside an F that may be something else.</summary>
    private sealed class Bumped(bool isMap, Func<double, double> rate) : GeneratedModel(TapeFormat.Version, () => Define(isMap))
    {
        protected override void Original(double t, ReadOnlySpan<double> x, ReadOnlySpan<double> p, Span<double> f) =>
            f[0] = rate(x[0]) + (IsDiscrete ? x[0] : 0);

        protected override void Rates(double t, ReadOnlySpan<double> x, ReadOnlySpan<double> p, Span<double> f, Span<double> scratch) =>
            f[0] = 1 + (IsDiscrete ? x[0] : 0);

        protected override void Rates(Vector512<double> t, ReadOnlySpan<Vector512<double>> x, ReadOnlySpan<Vector512<double>> p,
            Span<Vector512<double>> f, Span<Vector512<double>> scratch) => f[0] = Vector512<double>.One + (IsDiscrete ? x[0] : default);

        protected override void Rates(Vector<double> t, ReadOnlySpan<Vector<double>> x, ReadOnlySpan<Vector<double>> p,
            Span<Vector<double>> f, Span<Vector<double>> scratch) => f[0] = Vector<double>.One + (IsDiscrete ? x[0] : default);

        protected override void Slopes(double t, ReadOnlySpan<double> x, ReadOnlySpan<double> p,
            Span<double> f, Span<double> j, Span<double> scratch)
        {
            f[0] = 1 + (IsDiscrete ? x[0] : default);
            j.Fill(1);
        }

        protected override void Slopes(Interval t, ReadOnlySpan<Interval> x, ReadOnlySpan<Interval> p,
            Span<Interval> f, Span<Interval> j, Span<Interval> scratch)
        {
            f[0] = 1 + (IsDiscrete ? x[0] : default);
            j.Fill(1);
        }

        protected override void Slopes(Vector512<double> t, ReadOnlySpan<Vector512<double>> x, ReadOnlySpan<Vector512<double>> p,
            Span<Vector512<double>> f, Span<Vector512<double>> j, Span<Vector512<double>> scratch)
        {
            f[0] = Vector512<double>.One + (IsDiscrete ? x[0] : default);
            j.Fill(Vector512<double>.One);
        }

        protected override void Slopes(Vector<double> t, ReadOnlySpan<Vector<double>> x, ReadOnlySpan<Vector<double>> p,
            Span<Vector<double>> f, Span<Vector<double>> j, Span<Vector<double>> scratch)
        {
            f[0] = Vector<double>.One + (IsDiscrete ? x[0] : default);
            j.Fill(Vector<double>.One);
        }

        protected override void Sensitivity(ReadOnlySpan<double> j, ReadOnlySpan<double> s, Span<double> ds) =>
            Scale(s, ds);

        protected override void Sensitivity(ReadOnlySpan<Vector512<double>> j, ReadOnlySpan<Vector512<double>> s,
            Span<Vector512<double>> ds) => Scale(s, ds);

        protected override void Sensitivity(ReadOnlySpan<Vector<double>> j, ReadOnlySpan<Vector<double>> s, Span<Vector<double>> ds) =>
            Scale(s, ds);

        private static ModelDefinition Define(bool isMap) => new()
        {
            Name = nameof(Bumped),
            StateNames = (string[])["x"],
            IsDiscrete = isMap,
            Nodes = [(int)Operation.Constant, 0, 0, 0, (int)Operation.Input, 0, 0, 0, (int)Operation.Add, 0, 1, 0],
            Constants = [1.0],
            Rates = isMap ? [2] : [0],
            Slopes = isMap ? [0, 0, 0] : [],
        };

        private void Scale<T>(ReadOnlySpan<T> s, Span<T> ds)
        {
            ds.Clear();
            s[..(IsDiscrete ? s.Length : 0)].CopyTo(ds);
        }
    }
}
