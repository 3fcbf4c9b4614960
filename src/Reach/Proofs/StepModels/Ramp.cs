using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Arithmetic;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.StepModels;

/// <summary>In each lane, a guess that max(a, 0) is near a constant plus Slope × a + Bend × a².</summary>
internal struct RampFit
{
    public Lanes Slope;
    public Lanes Bend;

    /// <summary>The constant that the guess was made with. The proof finds its own.</summary>
    public Lanes Constant;
}

/// <summary>Encloses the ramp max(a, 0) and its slope. Any parabola may stand in for it, since the difference is bounded.</summary>
internal static unsafe class Ramp
{
    /// <summary>Encloses the ramp of a model, with one model to work in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(StepAlgebra algebra, StepModel* a, in RampFit fit, StepModel* work, StepModel* result)
    {
        var range = algebra.TightRange(a);
        Ball difference = default;
        for (var lane = 0; lane < Count; lane++)
        {
            difference[lane] = Difference(range[lane], fit.Slope[lane], fit.Bend[lane]);
        }

        var isBent = !Vector512.EqualsAll(fit.Bend, Lanes.Zero);
        if (isBent)
        {
            algebra.Begin(work);
            algebra.AddProduct(a, a);
            algebra.End();
        }

        algebra.Begin(result);
        algebra.AddConstant(difference);
        algebra.AddScaled(a, new(fit.Slope, default));
        if (isBent)
        {
            algebra.AddScaled(work, new(fit.Bend, default));
        }

        algebra.End();
        result->AtKinks += difference.Radius;
    }

    /// <summary>Encloses the ramp's mean slope between any two values of a range. It is NaN where the range is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Ball Slope(in Bounds range)
    {
        var most = Vector512.GreaterThan(range.Hi, Lanes.Zero) & Lanes.One;
        var least = Vector512.GreaterThan(range.Lo, Lanes.Zero) & Lanes.One;
        var unbounded = (range.Hi - range.Lo) * 0;
        return new(((most + least) * 0.5) + unbounded, ((most - least) * 0.5) + unbounded);
    }

    /// <summary>Encloses max(a, 0) − slope × a − bend × a² over a range. On each side of 0 that is a parabola through 0.</summary>
    private static Interval Difference(Interval range, double slope, double bend)
    {
        if (!range.IsFinite || !double.IsFinite(slope + bend))
        {
            return Interval.Undefined;
        }

        var below = Parabola(Interval.Between(Math.Min(range.Lo, 0), Math.Min(range.Hi, 0)), -slope, bend);
        var above = Parabola(Interval.Between(Math.Max(range.Lo, 0), Math.Max(range.Hi, 0)), 1 - Interval.Point(slope), bend);
        return range.Hi <= 0 ? below : range.Lo >= 0 ? above : Interval.Hull(below, above);
    }

    /// <summary>Encloses (slope − bend × a) × a over a range: its extremes are at the ends, or at its vertex.</summary>
    private static Interval Parabola(Interval range, Interval slope, double bend)
    {
        var ends = Interval.Hull(At(range.Lo), At(range.Hi));
        var vertex = slope / (Interval.Point(bend) * 2);
        return bend != 0 && vertex.Overlaps(range) ? Interval.Hull(ends, At(Interval.Intersect(vertex, range))) : ends;

        Interval At(Interval a) => (slope - (bend * a)) * a;
    }
}
