namespace Reach.Proofs;

/// <summary>
/// Asks an enclosure for the trajectories from a box of inputs, and takes its segments in the order of time. An enclosure
/// takes its inputs and its end from here, so what a watcher is shown is always about its own box.
/// </summary>
internal interface IWatcher
{
    /// <summary>A part of the field's box of inputs.</summary>
    Interval[] Inputs { get; }

    /// <summary>Narrows the box to a slab. An enclosure may ignore it.</summary>
    Slant? Slant => null;

    /// <summary>The time at which the enclosure stops. Its last segment is that instant.</summary>
    double Until { get; }

    bool Wants(Interval time);

    void Take(Segment segment);

    /// <summary>Says that every trajectory has been offered at every time before this one. Nothing else may be taken as covered.</summary>
    void Pass(double time);
}

/// <summary>How every enclosure hands over its segments.</summary>
internal static class Watchers
{
    /// <summary>Offers a segment that follows the last without a hole. A step's last instant is left to the next segment.</summary>
    public static void Show(this IWatcher watcher, Segment segment, Interval time)
    {
        if (watcher.Wants(time))
        {
            segment.Time = time;
            watcher.Take(segment);
        }

        watcher.Pass(time.IsPoint ? Math.BitIncrement(time.Hi) : time.Hi);
    }

    /// <summary>
    /// Hands over a segment with clocks, after which every trajectory has been shown before the time <paramref name="passed"/>.
    /// </summary>
    public static void ShowSkewed(this IWatcher watcher, Segment segment, Interval time, double passed)
    {
        segment.Time = time;
        watcher.Take(segment);
        watcher.Pass(passed);
    }
}
