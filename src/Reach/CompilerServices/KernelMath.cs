using System.ComponentModel;
using System.Runtime.CompilerServices;
using Reach.Models;

namespace Reach.CompilerServices;

/// <summary>What generated kernels need beyond the public operations. For generated code only: not for use.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class KernelMath
{
    /// <summary>The interval that is not defined.</summary>
    public static Interval Undefined => Interval.Undefined;

    /// <summary>Makes a box that knows its entries' names.</summary>
    public static Box Named(IReadOnlyList<string> names, ReadOnlySpan<Interval> ranges) => new([.. ranges], names);

    /// <summary>Encloses guard &gt; 0 ? positive : otherwise.</summary>
    public static Interval Select(Interval guard, Interval positive, Interval otherwise) => IntervalOperations.Select(guard, positive, otherwise);

    /// <summary>Encloses a == 0 ? 0 : a / b.</summary>
    public static Interval Ratio(Interval a, Interval b) => IntervalOperations.Ratio(a, b);

    /// <summary>Encloses the floor.</summary>
    public static Interval Floor(Interval a) => IntervalOperations.Floor(a);

    /// <summary>Encloses Atan2, and is undefined across its jump.</summary>
    public static Interval Angle(Interval y, Interval x) => IntervalOperations.Angle(y, x);

    /// <summary>Applies a function that has no vector form to each lane of a vector of doubles.</summary>
    public static TVector EachLane<TVector>(TVector a, Func<double, double> function)
        where TVector : unmanaged
    {
        for (var lane = 0; lane < Unsafe.SizeOf<TVector>() / sizeof(double); lane++)
        {
            ref var value = ref Unsafe.Add(ref Unsafe.As<TVector, double>(ref a), lane);
            value = function(value);
        }

        return a;
    }

    /// <summary>Applies a function that has no vector form to each lane of two vectors of doubles.</summary>
    public static TVector EachLane<TVector>(TVector a, TVector b, Func<double, double, double> function)
        where TVector : unmanaged
    {
        for (var lane = 0; lane < Unsafe.SizeOf<TVector>() / sizeof(double); lane++)
        {
            ref var value = ref Unsafe.Add(ref Unsafe.As<TVector, double>(ref a), lane);
            value = function(value, Unsafe.Add(ref Unsafe.As<TVector, double>(ref b), lane));
        }

        return a;
    }
}
