namespace Reach.Simulations;

/// <summary>Follows Newton's method in one lane by the sizes of its corrections, which are counted in tolerances.</summary>
internal struct Convergence
{
    /// <summary>What is left unsolved has one sign step after step, so it must be far below the tolerance.</summary>
    private const double Solved = 0.01;

    /// <summary>Corrections that shrink by less than this have stalled.</summary>
    private const double SlowestRatio = 0.7;

    /// <summary>Beyond this many corrections a shorter step is cheaper.</summary>
    private const int MostCorrections = 16;

    private double first;
    private double last;
    private int corrections;

    public enum Outcome
    {
        Open,
        Solved,
        Stalled,
        Failed,
    }

    public Outcome State { get; set; }

    public readonly double Last => last;

    /// <summary>The mean factor by which corrections above the tolerance shrank, or 0 if there were too few.</summary>
    public readonly double Ratio => corrections > 2 && first > 1 ? Math.Pow(last / first, 1.0 / (corrections - 1)) : 0;

    public void Take(double size)
    {
        var ratio = corrections++ == 0 ? 1 : size / last;
        first = corrections == 1 ? size : first;
        last = size;

        // The first ratio may be large while an error in one state passes to another.
        var hasStalled = corrections >= MostCorrections || (corrections > 2 && ratio > SlowestRatio);
        var isSolved = size <= Solved || (size <= 1 && size * ratio <= Solved * (1 - ratio));
        State = !double.IsFinite(size) ? Outcome.Failed
            : isSolved ? Outcome.Solved
            : hasStalled ? Outcome.Stalled
            : Outcome.Open;
    }
}
