namespace Reach;

/// <summary>No finite bound could be proved, or a simulation failed. The message names the state, the time and the cause.</summary>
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

    /// <summary>The model's time at which a simulation or a proof failed, where there is one.</summary>
    public double? Time { get; internal init; }
}
