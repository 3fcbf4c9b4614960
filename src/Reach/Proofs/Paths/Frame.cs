using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Arithmetic;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Paths;

/// <summary>
/// Coordinates u = W e for an error e, so that e = L u. L is a product of shears, each of which has an exact inverse. So
/// for any shears, the two matrices of balls hold a pair of exact inverses. An entry that no shear has reached is exact.
/// </summary>
internal sealed unsafe class Frame
{
    private readonly int n;

    public Frame(int n, Arena arena)
    {
        this.n = n;
        Into = arena.Take<Ball>(n * n);
        Back = arena.Take<Ball>(n * n);
        Reset();
    }

    /// <summary>W, row-major.</summary>
    public Ball* Into { get; }

    /// <summary>L, row-major.</summary>
    public Ball* Back { get; }

    /// <summary>Whether a ball is exactly 0 in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsZero(in Ball ball) => Vector512.EqualsAll(ball.Magnitude, Lanes.Zero);

    /// <summary>Encloses sum + a × b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball AddProduct(in Ball sum, in Ball a, in Ball b)
    {
        var total = default(BallSum);
        total.Add(a.Middle, a.Radius, b.Middle, b.Radius);
        total.Add(sum.Middle, sum.Radius, Lanes.One, default);
        return total.Total(2);
    }

    /// <summary>Makes both matrices the identity.</summary>
    public void Reset()
    {
        for (var entry = 0; entry < n * n; entry++)
        {
            Into[entry] = Back[entry] = new(entry % (n + 1) == 0 ? Lanes.One : default, default);
        }
    }

    /// <summary>Adds a share of L's column <paramref name="source"/> to another column, and takes it from W's rows the other way.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Shear(int source, int target, Lanes share)
    {
        ArgumentOutOfRangeException.ThrowIfEqual(source, target);
        ArgumentOutOfRangeException.ThrowIfNegative(Math.Min(source, target));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(Math.Max(source, target), n);
        for (var k = 0; k < n; k++)
        {
            if (!IsZero(Back[(k * n) + source]))
            {
                Back[(k * n) + target] = AddProduct(Back[(k * n) + target], Back[(k * n) + source], new(share, default));
            }

            if (!IsZero(Into[(target * n) + k]))
            {
                Into[(source * n) + k] = AddProduct(Into[(source * n) + k], Into[(target * n) + k], new(-share, default));
            }
        }
    }

    /// <summary>Becomes another frame in some lanes.</summary>
    public void Take(Frame other, Lanes lanes)
    {
        for (var entry = 0; entry < n * n; entry++)
        {
            Into[entry] = Ball.Select(lanes, other.Into[entry], Into[entry]);
            Back[entry] = Ball.Select(lanes, other.Back[entry], Back[entry]);
        }
    }

    /// <summary>Encloses the matrix that takes an earlier frame's coordinates to this one's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void From(Frame earlier, Ball* change)
    {
        new Span<Ball>(change, n * n).Clear();
        for (var entry = 0; entry < n * n; entry++)
        {
            var (row, k) = Math.DivRem(entry, n);
            for (var column = 0; column < n && !IsZero(Into[entry]); column++)
            {
                if (!IsZero(earlier.Back[(k * n) + column]))
                {
                    change[(row * n) + column] = AddProduct(change[(row * n) + column], Into[entry], earlier.Back[(k * n) + column]);
                }
            }
        }
    }

    /// <summary>Bounds |matrix × v| for all v within some sizes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Bound(Ball* matrix, Lanes* sizes, Lanes* target)
    {
        for (var row = 0; row < n; row++)
        {
            Lanes sum = default;
            for (var column = 0; column < n; column++)
            {
                sum = Fma(matrix[(row * n) + column].Magnitude, sizes[column], sum);
            }

            target[row] = Up(sum);
        }
    }
}
