using Reach.Models;
using Reach.Work;

namespace Reach.Simulations;

/// <summary>
/// Estimates what a simulation loses by reading its clock in doubles. At a Unix time those lie 0.2 µs apart, so each jump and
/// each stage is off by that much, and a second simulation would be off by the same.
/// </summary>
internal sealed class ClockNoise
{
    /// <summary>The spacings of doubles by which a time may be off, once F has scaled and shifted it.</summary>
    private const double Spacings = 8;

    private readonly double doubt;

    // The sum of the reciprocal lengths of the spans between jumps.
    private readonly double haste;

    private ClockNoise(Scenario scenario)
    {
        var readsTime = Array.Exists(scenario.Tape.Nodes, node => node.Operation == Operation.Time);
        var latest = Math.Max(Math.Abs(scenario.Start), Math.Abs(scenario.End));
        doubt = readsTime ? Spacings * (Math.BitIncrement(latest) - latest) : 0;
        var switches = scenario.Switches;
        for (var k = 1; k < switches.Length; k++)
        {
            // The shortest spans are the brackets around the jumps themselves.
            haste += switches[k] - switches[k - 1] is var length && length > doubt ? 1 / length : 0;
        }
    }

    /// <summary>
    /// The error as a share of a state's largest magnitude. A state may move by about that magnitude in each span between
    /// jumps, and in each of the simulation's steps. The errors of the steps add up as a random walk.
    /// </summary>
    public static double Share(Scenario scenario, int steps)
    {
        var noise = scenario.Derived(static s => new ClockNoise(s));
        var count = scenario.Tape.IsDiscrete ? scenario.Duration : steps;
        return noise.doubt > 0 && scenario.Duration > 0 ? noise.doubt * (noise.haste + (count * Math.Sqrt(count) / scenario.Duration)) : 0;
    }
}
