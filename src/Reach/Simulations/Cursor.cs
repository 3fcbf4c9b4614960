namespace Reach.Simulations;

/// <summary>Where a lane is.</summary>
internal struct Cursor
{
    /// <summary>The job, or −1 in an idle lane.</summary>
    public int Job;
    public int Record;
    public int Switch;
    public int Trials;
    public int Aims;

    /// <summary>The very short trials that failed.</summary>
    public int Strain;

    /// <summary>The watched value at whose zero the next trial aims, or −1.</summary>
    public int Target;
    public bool WasRejected;
    public bool IsImplicit;
    public double Time;

    /// <summary>The time of the next record.</summary>
    public double Due;

    /// <summary>The step that error control asks for.</summary>
    public double Free;

    /// <summary>The step to the target's zero.</summary>
    public double Aim;

    /// <summary>The time beside which a step counts as very short: the horizon, unless a mode is faster still.</summary>
    public double Span;
}
