using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Arithmetic;

/// <summary>In each lane, the numbers within a radius of a middle.</summary>
internal struct Ball(Lanes middle, Lanes radius)
{
    public Lanes Middle = middle;
    public Lanes Radius = radius;

    /// <summary>|middle| + radius, to nearest: for use inside <see cref="Upward.Up(Lanes)"/>.</summary>
    public readonly Lanes Magnitude
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector512.Abs(Middle) + Radius;
    }

    public readonly Bounds Bounds
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Below(Middle - Radius), Above(Middle + Radius));
    }

    public Interval this[int lane]
    {
        readonly get => Interval.Around(Middle[lane], Radius[lane]);
        set => (Lane(ref Middle, lane), Lane(ref Radius, lane)) = value.IsFinite ? (value.Middle, value.Radius) : (double.NaN, double.NaN);
    }

    public static Ball Of(Interval value) => value.IsFinite
        ? new(Vector512.Create(value.Middle), Vector512.Create(value.Radius))
        : new(Vector512.Create(double.NaN), Vector512.Create(double.NaN));

    /// <summary>The first ball in some lanes, and the second in the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball Select(Lanes lanes, in Ball first, in Ball second) => new(
        Vector512.ConditionalSelect(lanes, first.Middle, second.Middle),
        Vector512.ConditionalSelect(lanes, first.Radius, second.Radius));

    /// <summary>Encloses the product with a factor that is itself off by at most two roundings. The product makes a third.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Ball Scaled(Lanes factor)
    {
        var product = Middle * factor;
        return new(product, Up(Fma(Radius, Vector512.Abs(factor), Vector512.Abs(product) * Gamma(3))));
    }
}

/// <summary>Encloses a sum of products of balls.</summary>
internal struct BallSum
{
    private Lanes middle;
    private Lanes radius;
    private Lanes size;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Lanes aMiddle, Lanes aRadius, Lanes bMiddle, Lanes bRadius)
    {
        Lanes a = Vector512.Abs(aMiddle), b = Vector512.Abs(bMiddle);
        middle = Fma(aMiddle, bMiddle, middle);
        radius += Fma(a, bRadius, aRadius * (b + bRadius));
        size = Fma(a, b, size);
    }

    /// <summary>
    /// The sum, where no term went through more than <paramref name="operations"/> roundings. Of n terms, each is rounded as
    /// a product and in at most n − 1 additions, since the first is to 0. So n exact pairs of factors count as n.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Ball Total(int operations) => new(middle, Up(Fma(size, Vector512.Create(Gamma(operations)), radius)));
}
