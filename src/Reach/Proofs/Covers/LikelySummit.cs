using Reach.Proofs.Polynomials;

namespace Reach.Proofs.Covers;

/// <summary>Where an enclosure suggests that an entry is greatest. It tells the simulations where to look, and bounds nothing.</summary>
/// <param name="Value">The enclosure's guess at the value there.</param>
/// <param name="Error">How far off that guess may be.</param>
/// <param name="Input">The input, or null where the enclosure does not tell inputs apart.</param>
/// <param name="Time">The time.</param>
internal sealed record LikelySummit(double Value, double Error, double[]? Input, double Time)
{
    /// <summary>Whether, for an objective that is one state, the input comes within the error of the value.</summary>
    public bool IsSharp { get; init; }

    /// <summary>The enclosure's guess at the whole state there, if it has one.</summary>
    public double[]? State { get; init; }

    /// <summary>How far off the objective is at that state.</summary>
    public double StateError { get; init; }

    /// <summary>The better of two, or the first of equals. One that names an input is worth more than one that does not.</summary>
    public static LikelySummit? Better(LikelySummit? first, LikelySummit? second)
    {
        if (first is null || second is null)
        {
            return first ?? second;
        }

        if (first.Input is null != second.Input is null)
        {
            return first.Input is null ? second : first;
        }

        return second.Value > first.Value ? second : first;
    }

    /// <summary>Keeps the maximiser's best point if it is higher than the summit so far.</summary>
    public static void Follow(Segment segment, Interval time, Maximiser maximiser, ref LikelySummit? summit)
    {
        if (maximiser.Value > (summit?.Value ?? double.NegativeInfinity))
        {
            summit = new(maximiser.Value, maximiser[0].Error, segment.InputAt(maximiser.Point), segment.TimeAt(maximiser.Point, time))
            {
                IsSharp = segment.IsSharp,
                State = segment.IsSharp ? segment.StateAt(maximiser.Point) : null,
                StateError = segment.StateError,
            };
        }
    }
}
