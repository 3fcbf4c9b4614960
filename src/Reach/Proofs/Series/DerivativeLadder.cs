using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Models.Quotients;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Programs;
using Reach.Work;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Series;

/// <summary>
/// Encloses the Taylor coefficients of g(a), for a quotient g, from those of a. No formula gives g' from g without dividing by
/// what may be 0. So rung d holds the series of g⁽ᵈ⁾(a), whose order 0 is enclosed over the range of a, and whose rate is
/// rung d + 1 times a'. Order k of g(a) needs order k − d of each rung.
/// </summary>
internal sealed unsafe class DerivativeLadder(ElementaryFunction function, int order, Arena arena)
{
    private readonly Quotient quotient = Quotient.Of(function.Operation);
    private readonly Ball* rungs = arena.Take<Ball>((order + 1) * (order + 1));
    private readonly Interval[] derivatives = new Interval[function.Order + order + 1];
    private Bounds range;

    /// <summary>The highest order of a so far that is not exactly 0.</summary>
    private int degree;

    /// <summary>Takes the range of the argument.</summary>
    public void Start(in Bounds argument) => range = argument;

    /// <summary>Encloses order k ≥ 1, after all lower ones, from the argument's coefficients up to k.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Ball Advance(Ball* argument, int k)
    {
        if (k == 1)
        {
            EncloseRungs();
        }

        degree = k > 1 && argument[k].Magnitude == Lanes.Zero ? degree : k;
        for (var rung = k - 1; rung >= 0; rung--)
        {
            // From w' = next × a': i w_i = Σ j a_j next_(i−j).
            var (i, sum) = (k - rung, default(BallSum));
            var next = Rung(rung + 1);
            for (var j = 1; j <= Math.Min(i, degree); j++)
            {
                sum.Add(argument[j].Middle * j, argument[j].Radius * j, next[i - j].Middle, next[i - j].Radius);
            }

            // There are at most i terms, and each was rounded once more by its weight.
            Rung(rung)[i] = sum.Total(i + 1).Scaled(Vector512.Create(1.0 / i));
        }

        return Rung(0)[k];
    }

    private Ball* Rung(int rung) => rungs + (rung * (order + 1));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EncloseRungs()
    {
        for (var lane = 0; lane < Upward.Count; lane++)
        {
            if (lane == 0 || range[lane] != range[lane - 1])
            {
                quotient.Enclose(range[lane], derivatives);
            }

            for (var rung = 1; rung <= order; rung++)
            {
                (*Rung(rung))[lane] = derivatives[function.Order + rung];
            }
        }
    }
}
