namespace Reach;

/// <summary>No finite bound could be proved, or a simulation failed. The message names the state and the cause.</summary>
public sealed class ReachException : Exception
{
    /// <summary>Makes an exception without a message of its own.</summary>
    public ReachException()
    {
    }

    /// <summary>Makes an exception with a message.</summary>
    public ReachException(string message)
        : base(message)
    {
    }

    /// <summary>Makes an exception with a message and its cause.</summary>
    public ReachException(string message, Exception innerException)
        : base(message, innerException)
    {
    }

    /// <summary>
    /// The model's time at which a simulation failed. Where a proof failed, every trajectory from the whole box is proved to be
    /// bounded before this time. It is null where there is no such time.
    /// </summary>
    public double? Time { get; internal init; }

    /// <summary>
    /// The range of the simulated end states, where the simulations ended and the proof did not; otherwise null. Nothing about it
    /// is proved, and other states may be reached.
    /// </summary>
    public Box? Simulated { get; internal init; }

    /// <summary>The time at which the simulation, or the enclosure of one piece, stopped.</summary>
    internal double? FailedAt { get => field ?? Time; init; }
}
