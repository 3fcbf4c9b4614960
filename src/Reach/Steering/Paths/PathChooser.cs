using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Paths;
using Reach.Proofs.StepModels;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering.Paths;

/// <summary>Shortens a step by what each piece's centre shows, which costs little, and only then guesses its whole paths.</summary>
internal sealed unsafe class PathChooser
{
    private const int MostAttempts = 12, MostFits = 3;

    /// <summary>A step is cut by this factor where Newton's method fails.</summary>
    private const double Retreat = 0.3;

    /// <summary>The centre's series may converge this many times more slowly than in the last step, grown as that step asked.</summary>
    private const double RatioMargin = 1.15;

    /// <summary>The most that the ratio of one term to the last may be.</summary>
    private const double SlowestRatio = 0.6;

    /// <summary>On a kink, a step's error is about the square of this multiple of the root of the accuracy.</summary>
    private const double KinkMultiple = 10;

    private readonly StepBasis basis;
    private readonly PathEnclosure enclosure;
    private readonly RampFitter ramps;
    private readonly Lanes leastRatio;
    private readonly Lanes kinkShare;
    private Lanes mostRatio;
    private Lanes ratio;

    public PathChooser(PathField field, PathShape shape, PathEnclosure enclosure, PathGuess guess, Lanes accuracy, Arena arena)
    {
        (basis, this.enclosure, Guess) = (shape.Fine, enclosure, guess);
        ramps = new(field, basis, guess, arena);
        leastRatio = mostRatio = Vector512.Exp(Vector512.Log(accuracy) / (basis.Length - 1));
        kinkShare = KinkMultiple * Vector512.Sqrt(accuracy);
    }

    public PathGuess Guess { get; }

    /// <summary>The lanes whose last step was cut short only by its stop.</summary>
    public Lanes Stopped { get; private set; }

    /// <summary>Guesses a step of at most this length, which ends no later than the stop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Choose(Lanes length, Lanes stop)
    {
        var (time, active) = (*enclosure.Set.Time->Coefficients, enclosure.Active);
        var (restarts, fits) = (Lanes.AllBitsSet, 0);
        for (var attempt = 0; ; attempt++)
        {
            // A step that would leave only a sliver before the stop goes all the way, and none is shorter than a double allows.
            Stopped = Vector512.GreaterThan(1.05 * length, stop - time);
            var end = Vector512.ConditionalSelect(Stopped, stop, Vector512.Min(stop, Vector512.Max(time + length, Above(time))));
            var converged = Guess.SolveCentre(Vector512.ConditionalSelect(active, end, time), restarts, active);
            ratio = Guess.CentreRatio();
            var isSmooth = converged & Vector512.LessThanOrEqual(ratio, mostRatio);
            var share = Vector512.Max((0.85 * mostRatio / ratio) & converged, Vector512.Create(Retreat));
            share = Vector512.ConditionalSelect(isSmooth, Lanes.One, share);
            Lanes refits = default;
            if (ramps.HasRamps && !Any(Vector512.AndNot(active, isSmooth)))
            {
                Guess.SolveDegree(1);

                // One ramp's fit moves the argument of the next, so they are fitted until they settle.
                share = fits < MostFits ? ramps.Suitable(kinkShare) : Lanes.One;
                var isSuitable = !Any(active & Vector512.LessThan(share, Lanes.One));
                refits = isSuitable && fits++ < MostFits && attempt < MostAttempts ? ramps.Fit() : default;
            }

            restarts = active & Vector512.LessThan(share, Lanes.One);
            if (!Any((restarts | refits) & active) || attempt == MostAttempts)
            {
                break;
            }

            length = Vector512.ConditionalSelect(restarts, (end - time) * share, length);
        }

        for (var degree = 1; degree <= basis.Degree; degree++)
        {
            Guess.SolveDegree(degree);
        }
    }

    /// <summary>Learns from a step that was tried, whose length should have been this many times what it was.</summary>
    public void Follow(Lanes taken, Lanes growth)
    {
        var suitable = Vector512.MinNumber(RatioMargin * ratio * growth, Vector512.Create(SlowestRatio));
        mostRatio = Vector512.ConditionalSelect(Stopped & taken, mostRatio, Vector512.MaxNumber(suitable, leastRatio));
        ramps.Follow(taken);
    }
}
