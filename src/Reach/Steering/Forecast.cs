using Reach.Proofs;
using Reach.Work;

namespace Reach.Steering;

/// <summary>A field, and what simulations summit one to expect of it.</summary>
/// <param name="Field">The field.</param>
/// <param name="Switches">Rising times on which steps should end.</param>
/// <param name="Peaks">The largest magnitude that each state took.</param>
/// <param name="SimulatedSteps">The steps that a simulation took.</param>
internal sealed record Forecast(Field Field, double[] Switches, double[] Peaks, int SimulatedSteps)
{
    /// <summary>Beyond this magnitude, products of a state and its errors overflow.</summary>
    private const double LargestState = 1e90;

    public static Forecast Of(Scenario scenario, double[] peaks, int simulatedSteps) =>
        new(Field.Of(scenario), scenario.Switches, peaks, simulatedSteps);

    /// <summary>A setback that also names the state's size, where that is too large for a proof though simulations last.</summary>
    public Setback? WithSize(Setback? setback) => setback is { State: >= 0 and var state } && Peaks[state] > LargestState
        ? setback with { Cause = $"{setback.Cause}. It reaches {Scenario.Show(Peaks[state])}, so choose units that keep it under 1e90" }
        : setback;

    /// <summary>The first switch after <paramref name="time"/>, or <paramref name="until"/> if that comes sooner.</summary>
    public double NextStop(double time, double until)
    {
        var found = Array.BinarySearch(Switches, time);
        var next = found < 0 ? ~found : found + 1;
        return next < Switches.Length ? Math.Min(Switches[next], until) : until;
    }
}
