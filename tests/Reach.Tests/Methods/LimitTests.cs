using System.Diagnostics;
using Reach.Examples;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Polynomials;
using Reach.Work;
using Input = System.ReadOnlySpan<double>;
using Output = System.Span<double>;

namespace Reach.Tests.Methods;

/// <summary>Limits on time and memory, and what a caller's callback throws.</summary>
public partial class LimitTests
{
    private const long Megabyte = 1 << 20;

    private static readonly Box Warm = [.. Enumerable.Repeat(new Interval(0.4, 0.5), 100)];

    /// <summary>Each job gets a limit, and says how it went.</summary>
    private static readonly Dictionary<string, Func<long, string>> Jobs = new()
    {
        ["tube"] = limit =>
        {
            var settings = new TubeSettings { MemoryLimit = limit, TimeLimit = Timeout.InfiniteTimeSpan };
            var tube = new ReachProblem(Decay.Model, Warm, [], 1).Tube(10_000, settings);
            Assert.All(tube, slice => Check.Holds(slice.Outer[99], 0.5 * Exp(-slice.Time.Lo), 1e-15));
            return tube.Shortfall ?? "met";
        },
        ["verify"] = limit => new ReachProblem(Rod.Model, [.. Warm, .. Warm.Take(50)], [(1, 2)], 1)
            .Verify(Region.AtLeast(0, 3), settings: new() { MemoryLimit = limit }).ToString(),
        ["solve"] = limit => new ReachProblem(Ring.Model, Warm, [], 5).Solve(new CertifiedHull { MemoryLimit = limit }).Shortfall,
        ["pieces"] = limit => SaturatedPendulum.Problem
            .Tube(2000, new() { Tolerance = 1e-9, MemoryLimit = limit, TimeLimit = TimeSpan.FromSeconds(2) }).Shortfall,
    };

    /// <summary>The entry point of the child processes.</summary>
    private static void Main(string[] args)
    {
        try
        {
            Console.Write(Jobs[args[0]](long.Parse(args[1], null) * Megabyte));
        }
        catch (ReachException error)
        {
            Console.Write(error.InnerException is OutOfMemoryException ? "The heap ran out." : error.Message);
        }
    }

    /// <summary>The heap may hold twice the limit, which is room for the collector and the runtime.</summary>
    [Theory]
    [InlineData("tube", 64, 128, "met")]
    [InlineData("tube", 16, 32, "too little memory for a tube of 10000 slices")]
    [InlineData("tube", 1024, 64, "too little memory for a tube of 10000 slices")]
    [InlineData("verify", 8, 16, "Safe")]
    [InlineData("solve", 8, 16, "memory limit")]
    [InlineData("pieces", 8, 16, "limit")]
    public async Task WorkFitsUnderAHeapLimit(string job, int limit, int heap, string outcome)
    {
        var host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        var start = new ProcessStartInfo(host, [typeof(LimitTests).Assembly.Location, job, $"{limit}"]) { RedirectStandardOutput = true };
        start.Environment["DOTNET_GCHeapHardLimit"] = $"{heap * Megabyte:X}";
        using var child = Process.Start(start);
        var said = await child.StandardOutput.ReadToEndAsync();
        await child.WaitForExitAsync();
        Assert.Equal(0, child.ExitCode);
        Assert.Contains(outcome, said, StringComparison.Ordinal);
    }

    [Fact]
    public void ATubeThatIsProvedInPartsIsAsTight()
    {
        var tube = new ReachProblem(Spring.Model, [(1, 2), 0], [], 1.5).Tube(1500, new() { MemoryLimit = Megabyte });
        Assert.Null(tube.Shortfall);
        Assert.All(tube, slice => Check.IsHull(slice.Outer[0], Exact.Cos(slice.Time.Hi), 2 * Exact.Cos(slice.Time.Lo), 0.05));
    }

    [Fact]
    public void WhatACallbackThrowsReachesTheCaller()
    {
        var problem = new ReachProblem(Spring.Model, [(1, 2), 0], [], 1);
        foreach (var thrown in new Exception[] { new TimeoutException(), new ReachException("the caller's own") { Time = 0.5 } })
        {
            var calls = 0;
            var progress = new Listener(_ =>
            {
                if (calls++ == 0)
                {
                    throw thrown;
                }
            });
            Action[] jobs =
            [
                () => problem.Solve(null, progress),
                () => problem.Solve(new CertifiedSensitivity(), progress),
                () => problem.Solve(new IntervalSensitivity { Domain = [(-3, 3), (-3, 3)] }, progress),
                () => problem.Tube(4, null, progress),
                () => problem.Verify(Region.AtLeast(0, 1.5), null, null, progress),
            ];
            Assert.All(jobs, job =>
            {
                calls = 0;
                Assert.Same(thrown, Record.Exception(job));
            });
        }
    }

    [Fact]
    public void LongLoopsAnswerToCancellation()
    {
        var token = new CancellationToken(canceled: true);
        Assert.Throws<OperationCanceledException>(() => new ReachProblem(Counter.Model, [0], [1], 1e15).Simulate([0], [1], token));
        Assert.Throws<OperationCanceledException>(() => Basis.Of(0, 20, 5, new Deadline(token)));
        Assert.Throws<OperationCanceledException>(() => new Maximiser { Deadline = new(token) }.Bound(1, default));
    }

    [ReachModel(States = 100)]
    private static partial class Decay
    {
        public static void F(Input x, Output dx)
        {
            for (var i = 0; i < x.Length; i++)
            {
                dx[i] = -x[i];
            }
        }
    }

    [ReachModel(States = 100)]
    private static partial class Ring
    {
        public static void F(Input x, Output dx)
        {
            for (var i = 0; i < x.Length; i += 2)
            {
                (dx[i], dx[i + 1]) = (x[i + 1], -Sin(x[i]) + (0.3 * (x[(i + 2) % x.Length] - x[i])));
            }
        }
    }
}
