using Reach.Models;
using Reach.Work;

namespace Reach.Proofs;

/// <summary>
/// What a proof works on: equations, the box of their inputs, and the time at which they start. It needs no generated kernel.
/// </summary>
/// <param name="Tape">The equations.</param>
/// <param name="Structure">Their shape.</param>
/// <param name="Inputs">The box of z = (x₀, p).</param>
/// <param name="Start">The horizon's start.</param>
internal sealed record Field(Tape Tape, ModelStructure Structure, Interval[] Inputs, double Start)
{
    public int States => Tape.States;

    public static Field Of(Scenario scenario) => new(scenario.Tape, scenario.Structure, scenario.Inputs, scenario.Start);

    /// <summary>
    /// Says why f has no finite enclosure over the box that <paramref name="evaluator"/> holds, or returns null if it has one.
    /// </summary>
    public Setback? Explain(TapeEvaluator evaluator, double time)
    {
        evaluator.Evaluate(Structure.RateCone);
        var state = Array.FindIndex(Tape.Rates, rate => !evaluator.Values[rate].IsFinite);
        if (state < 0)
        {
            return null;
        }

        var cause = evaluator.ExplainUndefined(Tape.Rates[state]);
        return new(time, state, cause is null ? Setback.Grows : $"its rate may be undefined: {cause}");
    }
}

/// <summary>When and why an enclosure stopped short. It explains and steers; what was proved is what the watcher was told.</summary>
internal sealed record Setback(double Time, int State, string Cause)
{
    public const string Grows = "its bound grows without limit";
    public const string Stalls = "its proof needs ever shorter steps";

    /// <summary>Whether the cause lies in f and not in the enclosure.</summary>
    public bool IsUndefined => Cause is not (Grows or Stalls);
}
