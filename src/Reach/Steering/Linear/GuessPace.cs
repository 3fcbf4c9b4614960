namespace Reach.Steering.Linear;

/// <summary>Says when a guessed step is worth a try, and how long it should be. After a refusal it waits ever longer.</summary>
/// <param name="start">The flow's start.</param>
/// <param name="shortest">A first estimate of the shortest guessed step that beats the Taylor series.</param>
internal sealed class GuessPace(double start, double shortest)
{
    /// <summary>Fast modes have died out, for a guessed step, after this many times its length.</summary>
    private const double Settling = 2;

    private const double Growth = 1.5, Shrinking = 0.4;

    /// <summary>A first try may fail, so it is made only with this many of the shortest steps still ahead.</summary>
    private const double Repaying = 16;

    private bool isUnderWay;
    private double shortest = shortest;
    private double length = shortest;
    private double wait = Settling * shortest;
    private double resume = start + (Settling * shortest);

    /// <summary>The step to guess from a time, or 0 for a Taylor step.</summary>
    public double Length(double time, double stop) =>
        time >= resume && stop - time >= (isUnderWay ? 1 : Repaying) * shortest ? Math.Max(length, shortest) : 0;

    /// <summary>Whether a guess is due soon. Taylor steps must then leave no noise in the fast modes, since a guess magnifies it.</summary>
    public bool IsNear(double time, double stop) => time + shortest >= resume && stop - time >= Repaying * shortest;

    /// <param name="guessed">The length of the step if it was guessed, or 0.</param>
    /// <param name="breakEven">The length at which the last guess would have paid.</param>
    public void Passed(double guessed, double breakEven)
    {
        isUnderWay = guessed > 0;
        if (isUnderWay)
        {
            (shortest, length, wait) = (breakEven, Math.Max(length, Growth * guessed), Settling * breakEven);
        }
    }

    public void Refused(double time, double guessed, double breakEven)
    {
        // A refused guess runs to its last order, so it overstates the cost of one that passes.
        (shortest, length) = (double.IsFinite(breakEven) ? Math.Min(shortest, breakEven) : breakEven, Shrinking * guessed);
        if (length < shortest)
        {
            wait = Math.Max(2 * wait, Settling * breakEven);
            resume = time + wait;
        }
    }
}
