using Reach.Intervals;

namespace Reach.Steering;

/// <summary>Why refinement ended.</summary>
internal enum Ending
{
    Met,
    TimeLimit,
    MemoryLimit,

    /// <summary>Some piece could not be tightened at all.</summary>
    Stalled,

    /// <summary>Pieces could still be split, but that had stopped gaining.</summary>
    Futile,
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
        Ending.Stalled or Ending.Futile when IsShortOfMemory => "the memory limit ruled out tighter enclosures",
        Ending.TimeLimit => "the time limit was reached",
        Ending.MemoryLimit => "the memory limit was reached",
        Ending.Stalled => "no further refinement was expected to help",
        Ending.Futile => "refinement had stopped gaining",
        _ => null,
    };

    /// <summary>Says that a tolerance was missed, and why.</summary>
    public string Missed(double tolerance)
    {
        var reason = Shortfall ?? "the simulations are not accurate enough to confirm it";
        return $"The tolerance of {OutwardText.Percent(tolerance)} was missed: {reason}.";
    }
}
