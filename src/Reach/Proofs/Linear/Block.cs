using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Work;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Reach.Proofs.Linear;

/// <summary>
/// A polynomial for each state, and then for each source. A row lists the members of a <see cref="ChebyshevBasis"/>, and for
/// each member its <see cref="Columns"/>. No term exceeds 1, so a row is bounded by its size: the sum of its magnitudes.
/// </summary>
internal readonly unsafe struct Block(int rows, int width, Arena arena)
{
    private readonly Quad* start = arena.Take<Quad>((long)rows * width);

    /// <summary>The vectors in a row.</summary>
    public int Width { get; } = width;

    public Quad* this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => start + ((nint)row * Width);
    }

    /// <summary>The numbers of some rows, one after another.</summary>
    public Span<double> Numbers(int row, int count = 1) => new(this[row], checked(count * Width * Quad.Count));

    /// <summary>Writes the sizes of the first rows, to nearest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(Span<double> sizes)
    {
        var next = start;
        for (var i = 0; i < sizes.Length; i++)
        {
            var size = Quad.Zero;
            for (var end = next + Width; next < end; next++)
            {
                size += Vector256.Abs(*next);
            }

            sizes[i] = Vector256.Sum(size);
        }
    }

    /// <summary>Adds the sizes of the first rows' differences from another block's, to nearest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddDistances(Block other, Span<double> distances)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(other.Width, Width);
        for (var i = 0; i < distances.Length; i++)
        {
            var distance = Quad.Zero;
            for (var v = 0; v < Width; v++)
            {
                distance += Vector256.Abs(this[i][v] - other[i][v]);
            }

            distances[i] += Vector256.Sum(distance);
        }
    }
}
