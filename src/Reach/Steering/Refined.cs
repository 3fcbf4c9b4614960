using Reach.Intervals;
using Reach.Proofs;
using Reach.Work;

namespace Reach.Steering;

/// <summary>Why refinement ended.</summary>
internal enum Ending
{
    Met,
    TimeLimit,
    MemoryLimit,
    Stalled,
}

/// <summary>The proved bounds over the whole input box.</summary>
/// <param name="Uppers">Each entry's bound.</param>
/// <param name="Ending">Why refinement ended.</param>
/// <param name="Pieces">How many enclosures of pieces it took.</param>
/// <param name="Failure">Set where some bound is infinite.</param>
internal sealed record Refined(double[] Uppers, Ending Ending, long Pieces, Failure? Failure)
{
    /// <summary>Whether the memory limit ruled out a degree or some simulations.</summary>
    public bool IsShortOfMemory { get; init; }

    /// <summary>Why the goal was missed, as a clause; null if it was met.</summary>
    public string? Shortfall => Ending switch
    {
        Ending.TimeLimit when IsShortOfMemory => "the time limit was reached, and the memory limit ruled out tighter enclosures",
        Ending.Stalled when IsShortOfMemory => "the memory limit ruled out tighter enclosures",
        Ending.TimeLimit => "the time limit was reached",
        Ending.MemoryLimit => "the memory limit was reached",
        Ending.Stalled => "no further refinement was expected to help",
        _ => null,
    };

    /// <summary>Says that a tolerance was missed, and why.</summary>
    public string Missed(double tolerance) => $"The tolerance of {OutwardText.Percent(tolerance)} was missed: {Shortfall ?? "the simulations are not accurate enough to confirm it"}.";
}

/// <summary>A piece for which no finite bound was proved.</summary>
internal sealed record Failure(Interval[] Inputs, Setback? Setback, Ending Ending)
{
    /// <summary>The error to throw. <paramref name="subject"/> names a state of the field, where that is not the scenario's own.</summary>
    public ReachException ToException(Scenario scenario, Func<int, string>? subject = null)
    {
        subject ??= state => $"state '{scenario.Model.StateNames[state]}'";
        var from = NameList.Join([.. scenario.Uncertain.Select(j => $"{scenario.Model.InputName(j)} in {Inputs[j]}")]);
        var fault = Setback is null ? "." : $" beyond t = {Scenario.Show(Setback.Time)} for {subject(Setback.State)}: {Setback.Cause}.";
        var advice = Ending switch
        {
            Ending.TimeLimit => "The time limit was reached first, so this may be the enclosure's own slack. Raise TimeLimit, narrow the boxes or shorten the horizon.",
            Ending.MemoryLimit => "The memory limit was reached first. Raise MemoryLimit, narrow the boxes or shorten the horizon.",
            _ => "Look there for an escape, a pole, the edge of a function's domain, chaos or stiffness; then narrow the boxes or shorten the horizon.",
        };
        return new($"No finite bound was proved{fault}{(scenario.Uncertain.Length > 0 ? $" The trouble lies with {from}." : "")} {advice}") { Time = Setback?.Time };
    }
}
