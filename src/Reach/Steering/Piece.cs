using Reach.Proofs;

namespace Reach.Steering;

/// <summary>A part of the input box, with the bounds that are proved for it and what is known of how to tighten them.</summary>
internal sealed class Piece(Interval[] inputs, double[] uppers, double accuracy)
{
    private (double Excess, int Stagnation) earlier = (double.PositiveInfinity, 0);

    public Interval[] Inputs => inputs;

    /// <summary>Each entry's bound; infinite where none is proved.</summary>
    public double[] Uppers => uppers;

    /// <summary>The error that a step in time may add, as a share of a state's scale.</summary>
    public double Accuracy { get; set; } = accuracy;

    /// <summary>How many times the whole box was halved to make it.</summary>
    public int Depth { get; private init; }

    /// <summary>The greatest excess of its open entries, or 0.</summary>
    public double Excess { get; private set; } = double.PositiveInfinity;

    /// <summary>The largest magnitude of the bounds that are still open.</summary>
    public double OpenMagnitude { get; private set; }

    /// <summary>For how many refinements in a row the excess has hardly moved.</summary>
    public int Stagnation => Excess > 0.8 * earlier.Excess ? earlier.Stagnation + 1 : 0;

    public bool IsBounded => !uppers.AsSpan().Contains(double.PositiveInfinity);

    /// <summary>The greatest excess of the bounds from the last Taylor models alone.</summary>
    public double TaylorExcess { get; set; } = double.PositiveInfinity;

    public Diagnosis? Diagnosis { get; set; }

    /// <summary>Why the enclosure that got furthest stopped short.</summary>
    public Setback? Setback { get; set; }

    /// <summary>The time at which its parent's enclosure stopped short, if it did.</summary>
    public double? EarlierReach { get; private init; }

    /// <summary>The steps that faces last took over the horizon, or 0.</summary>
    public int FaceSteps { get; set; }

    /// <summary>The excess that faces are expected to leave however short their steps.</summary>
    public double FaceExcess { get; set; }

    /// <summary>The time up to which faces last held.</summary>
    public double FaceReach { get; set; }

    /// <summary>A copy to enclose anew. The bounds so far hold for it, and for any part of it.</summary>
    public Piece Renew(Interval[] part, int splits) => new(part, [.. uppers], Accuracy)
    {
        Depth = Depth + splits,
        Excess = Excess,
        earlier = (Excess, Stagnation),
        EarlierReach = Setback?.Time,
        Diagnosis = Diagnosis,
        FaceSteps = FaceSteps,
        FaceExcess = FaceExcess,
        FaceReach = FaceReach,
    };

    /// <summary>Measures the bounds against what the goal now asks.</summary>
    public void Judge(Goal goal)
    {
        (Excess, OpenMagnitude) = (0, 0);
        for (var entry = 0; entry < uppers.Length; entry++)
        {
            if (goal.Excess(entry, uppers[entry]) is var excess and not <= 1)
            {
                (Excess, OpenMagnitude) = (Math.Max(Excess, excess), Math.Max(OpenMagnitude, Math.Abs(uppers[entry])));
            }
        }
    }

    public void Note(Setback? setback) => Setback = setback is not null && !(Setback?.Time >= setback.Time) ? setback : Setback;
}
