using Reach.Proofs;
using Reach.Proofs.Polynomials;
using Reach.Work;

namespace Reach.Steering;

/// <summary>Where an enclosure suggests that an entry is greatest.</summary>
/// <param name="Value">The enclosure's guess at the value there.</param>
/// <param name="Error">How far off that guess may be.</param>
/// <param name="Input">The input, or null where the enclosure does not tell inputs apart.</param>
/// <param name="Time">The time.</param>
internal sealed record Lead(double Value, double Error, double[]? Input, double Time);

/// <summary>
/// What refinement is for: upper bounds on some functions of the state, each over each window of time. Entry
/// <c>window × Objectives + objective</c> is one such bound.
/// </summary>
internal abstract class Goal(Interval[] windows, int objectives)
{
    public Interval[] Windows => windows;

    public int Objectives => objectives;

    public int Entries => windows.Length * objectives;

    /// <summary>Whether the answer is known, whatever the bounds.</summary>
    public virtual bool IsDecided => false;

    /// <summary>The gap at the last review, where the goal has one and every bound is finite.</summary>
    public double? Gap { get; protected set; }

    /// <summary>The share of a state's spread that all errors together should stay under at first.</summary>
    public abstract double Tolerance { get; }

    /// <summary>For each state, a spread below which errors need not shrink with it.</summary>
    public abstract double[] Scales();

    /// <summary>A proved upper bound on an entry's function over a part of a segment. It may be called from many threads.</summary>
    /// <param name="segment">The segment.</param>
    /// <param name="time">The part.</param>
    /// <param name="entry">The entry.</param>
    /// <param name="found">A bound that is already spent on other times, so that none below it is of use.</param>
    /// <param name="maximiser">This thread's own.</param>
    /// <param name="lead">Replaced where a better one is met.</param>
    public abstract double Bound(Segment segment, Interval time, int entry, double found, Maximiser maximiser, ref Lead? lead);

    /// <summary>How many times too loose a bound is. At 1 or below it is good enough, and stays so through later reviews.</summary>
    public abstract double Excess(int entry, double upper);

    /// <summary>Takes the bounds over all pieces, and follows the leads.</summary>
    /// <param name="uppers">Each entry's bound.</param>
    /// <param name="leads">Each entry's best lead from the last round.</param>
    /// <param name="isThorough">Whether bounds are slow to improve, so that a search for greater values is worth its cost.</param>
    /// <param name="deadline">When to stop.</param>
    public abstract void Review(double[] uppers, Lead?[] leads, bool isThorough, Deadline deadline);

    /// <summary>Keeps the maximiser's best point if it beats the lead.</summary>
    protected static void Follow(Segment segment, Interval time, Maximiser maximiser, ref Lead? lead)
    {
        if (maximiser.Value > (lead?.Value ?? double.NegativeInfinity))
        {
            lead = new(maximiser.Value, maximiser[0].Error, segment.InputAt(maximiser.Point), Segment.TimeAt(maximiser.Point, time));
        }
    }
}
