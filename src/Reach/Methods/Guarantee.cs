namespace Reach;

/// <summary>How firmly a box holds every reachable state.</summary>
public enum Guarantee
{
    /// <summary>It rests on samples, and may miss a state.</summary>
    Estimated,

    /// <summary>It rests on bounds that the caller gave and that were not proved.</summary>
    Conditional,

    /// <summary>It is proved, rounding and integration error included.</summary>
    Certified,
}
