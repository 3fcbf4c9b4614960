using Reach.Models;
using Reach.Work;

namespace Reach.Proofs;

/// <summary>What a proof works on: a tape, the box of its inputs and a horizon. It needs no generated kernel.</summary>
/// <param name="Tape">The equations.</param>
/// <param name="Structure">Their shape.</param>
/// <param name="Inputs">The box of z = (x₀, p).</param>
/// <param name="Start">The horizon's start.</param>
/// <param name="Switches">Rising times on which steps end.</param>
/// <param name="Peaks">A guess at the largest magnitude of each state. It steers, and proves nothing.</param>
/// <param name="SimulatedSteps">A guess at the steps that a simulation takes.</param>
internal sealed record Field(Tape Tape, ModelStructure Structure, Interval[] Inputs, double Start, double[] Switches, double[] Peaks, int SimulatedSteps)
{
    public int States => Tape.States;

    public static Field Of(Scenario scenario, double[] peaks, int simulatedSteps) =>
        new(scenario.Tape, scenario.Structure, scenario.Inputs, scenario.Start, scenario.Switches, peaks, simulatedSteps);

    /// <summary>The first switch after <paramref name="time"/>, or <paramref name="until"/> if that comes sooner.</summary>
    public double NextStop(double time, double until)
    {
        var found = Array.BinarySearch(Switches, time);
        var next = found < 0 ? ~found : found + 1;
        return next < Switches.Length ? Math.Min(Switches[next], until) : until;
    }

    /// <summary>Says why f has no finite enclosure over the box that <paramref name="evaluator"/> holds, or returns null if it has one.</summary>
    public Setback? Explain(TapeEvaluator evaluator, double time)
    {
        evaluator.Evaluate(Structure.RateCone);
        var state = Array.FindIndex(Tape.Rates, rate => !evaluator.Values[rate].IsFinite);
        return state < 0 ? null : new(time, state, evaluator.ExplainUndefined(Tape.Rates[state]) is { } cause ? $"its rate may be undefined: {cause}" : Setback.Grows);
    }
}

/// <summary>Why an enclosure stopped short. It holds at all times before <paramref name="Time"/>.</summary>
internal sealed record Setback(double Time, int State, string Cause)
{
    public const string Grows = "its bound grows without limit";
    public const string Stalls = "its proof needs ever shorter steps";
}
