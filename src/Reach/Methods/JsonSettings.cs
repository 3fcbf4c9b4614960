namespace Reach;

/// <summary>What goes into the JSON of a result or a verdict.</summary>
public sealed class JsonSettings
{
    /// <summary>
    /// Whether to write the witnesses; if not, their members are null. A result has two for each state, and each lists all
    /// the states. The default is true.
    /// </summary>
    public bool Witnesses { get; init; } = true;
}
