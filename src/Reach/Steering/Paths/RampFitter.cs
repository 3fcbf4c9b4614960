using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Paths;
using Reach.Proofs.StepModels;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering.Paths;

/// <summary>Fits a parabola to each ramp over what its argument does in a step, and says how much of a step suits the kinks.</summary>
internal sealed unsafe class RampFitter(PathField field, StepBasis basis, PathGuess guess, Arena arena)
{
    /// <summary>An argument's centre is looked at after each of this many equal parts of the step.</summary>
    private const int Looks = 16;

    /// <summary>On a kink, an argument may move by this many times its spread in one step. The error grows with both alike.</summary>
    private const double MotionRatio = 0.25;

    /// <summary>A fit's bend times its range's width is at most this. The best, 1, would leave too much to higher degrees.</summary>
    private const double MostBend = 0.8;

    /// <summary>A fit has changed much if it moves by this share of how far its argument crosses the kink.</summary>
    private const double MuchChange = 0.03;

    // For each ramp: the largest magnitude that its argument has had, and the size of its curved terms in the last step.
    private readonly Lanes* peaks = arena.Take<Lanes>(field.Ramps.Length);
    private readonly Lanes* curved = arena.Take<Lanes>(field.Ramps.Length);

    public bool HasRamps => this.Ramps.Length > 0;

    private int[] Ramps { get; } = field.Ramps;

    /// <summary>After the terms of degree 1 are found, the share of the step up to which no argument moves too far on its kink.</summary>
    /// <param name="leastShare">An argument may always move by this share of its largest magnitude.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Suitable(Lanes leastShare)
    {
        var suitable = Lanes.One;
        for (var r = 0; r < Ramps.Length; r++)
        {
            var run = Argument(r);
            var spread = Norm(run, 1, 1) + curved[r];
            Lanes lo = At(run, -1), hi = lo, holds = Lanes.AllBitsSet, share = Vector512.Create(0.5 / Looks);
            peaks[r] = Vector512.MaxNumber(peaks[r], Vector512.Abs(lo) + spread);
            var allowed = Vector512.Max(MotionRatio * spread, leastShare * Vector512.Max(peaks[r], Vector512.Abs(run[1])));
            for (var look = 1; look <= Looks; look++)
            {
                var value = At(run, (2.0 * look / Looks) - 1);
                (lo, hi) = (Vector512.Min(lo, value), Vector512.Max(hi, value));
                holds &= ~(Vector512.LessThan(lo, spread) & Vector512.GreaterThan(hi, -spread) & Vector512.GreaterThan(hi - lo, allowed));
                share = Vector512.ConditionalSelect(holds, Vector512.Create((double)look / Looks), share);
            }

            suitable = Vector512.Min(suitable, share);
        }

        return suitable;
    }

    /// <summary>After the terms of degree 1 are found, fits each ramp anew where that changes it much, and returns those lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Fit()
    {
        Lanes changed = default;
        for (var r = 0; r < Ramps.Length; r++)
        {
            var range = StepCalculus.RangeOf(Argument(r), basis.Length);
            var spread = Norm(Argument(r), 1, 1) + curved[r];
            Lanes lo = range.Lo - spread, hi = range.Hi + spread;
            var (fit, before) = (Parabola(lo, hi), guess.Proposal.Ramps[Ramps[r]]);
            var change = Vector512.Max(Change(lo), Vector512.Max(Change(hi), Change((lo + hi) * 0.5)));
            var isMuch = ~Vector512.LessThanOrEqual(change, MuchChange * Vector512.Max(Vector512.Min(hi, -lo), Lanes.Zero));
            changed |= isMuch;
            Set(r, new()
            {
                Slope = Vector512.ConditionalSelect(isMuch, fit.Slope, before.Slope),
                Bend = Vector512.ConditionalSelect(isMuch, fit.Bend, before.Bend),
                Constant = Vector512.ConditionalSelect(isMuch, fit.Constant, before.Constant),
            });

            Lanes Change(Lanes a) =>
                Vector512.Abs(fit.Constant - before.Constant + (a * (fit.Slope - before.Slope + (a * (fit.Bend - before.Bend)))));
        }

        return changed;
    }

    /// <summary>Notes the curved terms of a step that was guessed whole, and fits straight lines for the start of the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Follow(Lanes taken)
    {
        for (var r = 0; r < Ramps.Length; r++)
        {
            var run = Argument(r);
            curved[r] = Vector512.ConditionalSelect(taken, Norm(run, 2, basis.Degree), curved[r]);
            var (centre, spread) = (Vector512.ConditionalSelect(taken, At(run, 1), At(run, -1)), Norm(run, 1, 1));
            var slope = Vector512.MinNumber(Vector512.MaxNumber((centre + spread) / (2 * spread), Lanes.Zero), Lanes.One);
            Set(r, new() { Slope = slope });
        }
    }

    /// <summary>
    /// The parabola that is nearest to the ramp over a range. It is the chord less a bulge that vanishes at both ends. If the
    /// kink lies a share t from the nearer end, the best bend is t / (1 − 2t) over the width, up to a limit.
    /// </summary>
    private static RampFit Parabola(Lanes lo, Lanes hi)
    {
        var width = hi - lo;
        var t = Vector512.Min(hi, -lo) / width;
        var bend = Vector512.Min(Vector512.Create(MostBend), t / (Lanes.One - (2 * t)));
        var highest = (bend - t) * (bend - t) * width / (4 * bend);
        var lowest = -t * (Lanes.One - t) * width * (Lanes.One - bend);
        var straddles = Vector512.GreaterThan(t, Lanes.Zero);
        var straight = Vector512.GreaterThan(hi, Lanes.Zero) & Lanes.One;
        return new()
        {
            Slope = Vector512.ConditionalSelect(straddles, (hi - (bend * (lo + hi))) / width, straight),
            Bend = (bend / width) & straddles,
            Constant = ((lo * hi * (bend - Lanes.One) / width) + ((highest + lowest) * 0.5)) & straddles,
        };
    }

    private Lanes* Argument(int ramp) => guess.Series[field.Program.Code[Ramps[ramp]].A];

    private void Set(int ramp, in RampFit fit) =>
        guess.Proposal.Ramps[Ramps[ramp]] = guess.Proposal.Ramps[field.Program.Code[Ramps[ramp]].B] = fit;

    private Lanes At(Lanes* run, double tau)
    {
        Lanes sum = default;
        for (var k = basis.Length - 1; k >= 0; k--)
        {
            sum = Fma(sum, Vector512.Create(tau), run[k]);
        }

        return sum;
    }

    private Lanes Norm(Lanes* series, int firstDegree, int lastDegree)
    {
        Lanes sum = default;
        for (var at = basis.Starts[firstDegree]; at < basis.Starts[lastDegree + 1]; at++)
        {
            sum += Vector512.Abs(series[at]);
        }

        return sum;
    }
}
