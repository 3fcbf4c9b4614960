using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Paths;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering.Paths;

/// <summary>What a step's errors say of its length.</summary>
/// <param name="Errors">The errors.</param>
/// <param name="IsAccurate">The lanes in which it is worth taking.</param>
/// <param name="Growth">The next step should be this many times as long.</param>
internal readonly record struct Verdict(FreshErrors Errors, Lanes IsAccurate, Lanes Growth);

/// <summary>Weighs the errors of a checked step against those that no shorter step would lessen.</summary>
internal sealed unsafe class StepJudge(int n, FrameChooser frames, Lanes accuracy, Arena arena)
{
    /// <summary>
    /// The error from a step's length may be this share of that from the inputs, and at most the next where it will not fall.
    /// </summary>
    private const double TimeShare = 0.2, MostTimeShare = 16;

    /// <summary>It will not fall if steps have been cut to this share, and its own share of the errors has not.</summary>
    private const double Cut = 0.6;

    /// <summary>What a long step misses in moving the remainder may be these shares of the remainder, and of the other errors.</summary>
    private const double RemainderShare = 0.003, FreshShare = 0.3;

    /// <summary>The bound on a step's own errors grows by about the exponential of twice this.</summary>
    private const double MostCoupling = 0.8;

    /// <summary>Once a kink adds this share of the remainder in a step, the coupling counts this many times over.</summary>
    private const double KinkShare = 0.02, KinkMultiple = 4;

    /// <summary>A step is taken if its error in time is within this many times what is allowed.</summary>
    private const double Lenience = 8;

    /// <summary>The error in time grows with about this power of the step.</summary>
    private const double ErrorOrder = 6;

    /// <summary>The least and the most that a step is scaled by, and the most after one that did not hold.</summary>
    private const double LeastGrowth = 0.2, MostGrowth = 3, Retreat = 0.4;

    private readonly Lanes* coupled = arena.Take<Lanes>(n);
    private readonly Lanes* work = arena.Take<Lanes>(n);
    private Lanes timeShare;

    // The length and the share of the error in time, when that was first too large.
    private (Lanes Length, Lanes Share) first;

    /// <summary>The size of the set along each coordinate of the step's frame. The caller sets it.</summary>
    public Lanes* Scales { get; } = arena.Take<Lanes>(n);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Verdict Judge(IPosedStep posed, ICheckedStep step, Lanes length)
    {
        var errors = Measure(posed, step, length, out var excess);

        // An error that a kink feeds on is bounded by its greatest value in the step, so a short step loses less.
        var isOnKink = Vector512.GreaterThan(errors.AtKinks + errors.FedAtKinks, errors.Truncation + (KinkShare * errors.Earlier));
        var coupling = Coupling(step.Majorant) * Vector512.ConditionalSelect(isOnKink, Vector512.Create(KinkMultiple), Lanes.One);
        var isUncoupled = Vector512.LessThan(coupling, Vector512.Create(2 * MostCoupling));
        var forAccuracy = 0.9 * Vector512.Exp(Vector512.Log(excess) / -ErrorOrder);
        var growth = Vector512.MinNumber(forAccuracy, Vector512.Create(MostCoupling) / coupling);
        var most = Vector512.ConditionalSelect(step.Holds, Vector512.Create(MostGrowth), Vector512.Create(Retreat));
        growth = Vector512.Min(Vector512.MaxNumber(growth, Vector512.Create(LeastGrowth)), most);
        return new(errors, isUncoupled & Vector512.LessThan(excess, Vector512.Create(Lenience)), growth);
    }

    /// <summary>Sums a step's errors, and finds how many times too large the one in time is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private FreshErrors Measure(IPosedStep posed, ICheckedStep step, Lanes length, out Lanes excess)
    {
        var errors = default(FreshErrors);
        Lanes fedInTime = default;
        for (var row = 0; row < n; row++)
        {
            var (size, kept) = (posed.Defect.Sizes[row], frames.Retention(row));
            var weight = kept / Scales[row];

            // A fast coordinate jumps onto its smooth path, which suits only steps that start near it.
            var jump = posed.Defect.Jump[row] & Vector512.LessThan(kept, Lanes.One);
            errors.InTime += Fma(size.InTime, weight, Vector512.Max(jump - posed.Initial[row], Lanes.Zero) / Scales[row]);
            errors.AtKinks = Fma(size.AtKinks, weight, errors.AtKinks);
            errors.Truncation = Fma(Vector512.Max(size.Bound - size.InTime - size.AtKinks, Lanes.Zero), weight, errors.Truncation);
            errors.Feedback = Fma(step.Feedback[row].Bound, weight, errors.Feedback);
            errors.FedAtKinks = Fma(step.Feedback[row].AtKinks, weight, errors.FedAtKinks);

            // No polynomial follows a fast coordinate's decay, and none need.
            fedInTime += (step.Feedback[row].InTime * weight) & Vector512.GreaterThan(kept, Lanes.One);
            errors.Earlier += posed.Initial[row] / Scales[row];
        }

        var fresh = errors.InTime + errors.Truncation + errors.AtKinks;
        errors.Wrapping = errors.Feedback / (errors.Earlier + errors.Feedback + fresh);
        var ofPaths = Excess(errors.InTime, errors.Truncation + errors.AtKinks, length);
        var others = errors.Feedback - fedInTime + fresh;
        var ofTransition = fedInTime / (accuracy + (RemainderShare * errors.Earlier) + (FreshShare * others));
        excess = Vector512.Max(ofPaths, ofTransition) + Vector512.Create(Tiny);

        // The error in time that was allowed beside the truncation falls with it, and not with a finer accuracy.
        var beside = errors.InTime - (accuracy * ofPaths);
        errors.InTime -= beside;
        errors.Truncation += beside * errors.Truncation / (errors.Truncation + errors.AtKinks + Vector512.Create(Tiny));
        return errors;
    }

    /// <summary>
    /// How many times too large the error in time is. Some of what counts as that comes from the inputs, and never falls.
    /// </summary>
    private Lanes Excess(Lanes inTime, Lanes others, Lanes length)
    {
        var share = inTime / others;
        var isCut = Vector512.LessThan(length, Cut * first.Length);
        var stands = isCut & Vector512.GreaterThan(share, Cut * first.Share) & Vector512.LessThan(share, Vector512.Create(MostTimeShare));
        timeShare = Vector512.ConditionalSelect(stands, 2 * share, Vector512.Max(0.9 * timeShare, Vector512.Create(TimeShare)));
        var excess = inTime / (accuracy + (timeShare * others));
        var isLarge = Vector512.GreaterThan(excess, Vector512.Create(0.5));
        var isFirst = isCut | Vector512.Equals(first.Length, Lanes.Zero);
        first.Length = Vector512.ConditionalSelect(isFirst, length, first.Length) & isLarge;
        first.Share = Vector512.ConditionalSelect(isFirst, share, first.Share);
        return excess;
    }

    /// <summary>About the rate at which the majorant inflates an error, by a few rounds of the power method.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Coupling(Lanes* matrix)
    {
        const int Rounds = 8;
        Lanes growth = default;
        new Span<Lanes>(Scales, n).CopyTo(new(coupled, n));
        for (var round = 0; round < Rounds; round++)
        {
            // Half of each old entry stays, so that the rounds settle where the modes would swap places.
            Lanes before = default, after = default;
            for (var i = 0; i < n; i++)
            {
                var own = matrix[i * (n + 1)];
                var sum = Vector512.Max(own, Lanes.Zero) * coupled[i];
                for (var j = 0; j < n; j++)
                {
                    sum = j == i ? sum : Fma(matrix[(i * n) + j], coupled[j], sum);
                }

                work[i] = Fma(coupled[i], Vector512.Create(0.5), sum / (Lanes.One + Vector512.Max(-own, Lanes.Zero)));
                (before, after) = (before + (coupled[i] / Scales[i]), after + (work[i] / Scales[i]));
            }

            new Span<Lanes>(work, n).CopyTo(new(coupled, n));
            growth = after / before;
        }

        return Vector512.Max(growth - Vector512.Create(0.5), Vector512.Create(Tiny));
    }
}
