using System.Runtime.CompilerServices;
using Reach.Generators.Tests.Support;

namespace Reach.Generators.Tests;

/// <summary>What the emitted code looks like. The other tests show that it is right.</summary>
public class SnapshotTests
{
    [Fact]
    public Task Named() => Snapshot("""
        namespace Orbits;

        [ReachModel]
        public partial class Satellite
        {
            public readonly record struct State(double R, double Vr, double Theta, double Omega);
            public readonly record struct Parameters(double Mu);

            public static State F(double t, State x, Parameters p) => new(
                R: x.Vr,
                Vr: -p.Mu / (x.R * x.R) + x.R * x.Omega * x.Omega,
                Theta: x.Omega,
                Omega: -2 * x.Vr * x.Omega / x.R);
        }
        """);

    [Fact]
    public Task Indexed() => Snapshot(Project.ModelWith(
        "var u = -Gains[0] * x[0]; if (u > 1) u = 1; dx[0] = x[1]; dx[1] = u + (t < 1 ? p[0] : 0) - Sin(x[0]);", "static readonly double[] Gains = [4];"));

    [Fact]
    public Task Refused() => Snapshot("[ReachModel] partial class M { record struct State(double V); static State F(State x) => new(x.V > 0 ? -1 : 1); }");

    [ModuleInitializer]
    internal static void Initialize()
    {
        VerifySourceGenerators.Initialize();
        DiffEngine.DiffRunner.Disabled = true;
    }

    private static Task Snapshot(string source) => Verify(new Project(source).Driver).UseDirectory("Snapshots");
}
