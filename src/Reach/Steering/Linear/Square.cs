using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Linear;
using Reach.Work;

namespace Reach.Steering.Linear;

/// <summary>A dense matrix for guesses. Its products use the vector units, which MathNet's managed provider does not.</summary>
internal sealed unsafe class Square(int size)
{
    /// <summary>A product works on tiles of 4 rows and 8 columns, so rows and columns are padded to a multiple of this.</summary>
    private const int Tile = 8;

    private readonly int stride = (size + Tile - 1) / Tile * Tile;
    private readonly double[] numbers = new double[(size + Tile - 1) / Tile * Tile * ((size + Tile - 1) / Tile * Tile)];

    public ref double this[int row, int column] => ref numbers[(row * stride) + column];

    public static Square Identity(int size)
    {
        var identity = new Square(size);
        for (var i = 0; i < size; i++)
        {
            identity[i, i] = 1;
        }

        return identity;
    }

    /// <summary>The root of the sum of the entries' squares.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Norm()
    {
        double sum = 0;
        foreach (var number in numbers)
        {
            sum += number * number;
        }

        return Math.Sqrt(sum);
    }

    public void Add(Square other, double factor) => QuadraticForm.AddScaled(numbers, other.numbers, factor);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Square Transpose()
    {
        var result = new Square(size);
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < size; j++)
            {
                result[j, i] = this[i, j];
            }
        }

        return result;
    }

    public Square Times(Square other, Deadline deadline)
    {
        var result = new Square(size);
        fixed (double* a = numbers, b = other.numbers, c = result.numbers)
        {
            for (var column = 0; column < stride; column += Tile)
            {
                deadline.Check();
                for (var row = 0; row < stride; row += 4)
                {
                    MultiplyTile(a + (row * stride), b + column, c + (row * stride) + column, stride);
                }
            }
        }

        return result;
    }

    /// <summary>Gauss-Jordan elimination with row pivoting. A singular matrix gives numbers that are not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Square Inverse(Deadline deadline)
    {
        var (left, right) = (new Square(size), Identity(size));
        left.Add(this, 1);
        for (var k = 0; k < size; k++)
        {
            deadline.Check();
            var pivot = k;
            for (var i = k + 1; i < size; i++)
            {
                pivot = Math.Abs(left[i, k]) > Math.Abs(left[pivot, k]) ? i : pivot;
            }

            if (pivot != k)
            {
                AddRow(k, pivot, left[k, k] * left[pivot, k] < 0 ? -1 : 1);
            }

            for (var i = 0; i < size; i++)
            {
                if (i != k && left[i, k] != 0)
                {
                    AddRow(i, k, -left[i, k] / left[k, k]);
                }
            }
        }

        for (var i = 0; i < size; i++)
        {
            foreach (ref var number in right.Row(i)[..size])
            {
                number /= left[i, i];
            }
        }

        return right;

        void AddRow(int target, int source, double factor)
        {
            QuadraticForm.AddScaled(left.Row(target), left.Row(source), factor);
            QuadraticForm.AddScaled(right.Row(target), right.Row(source), factor);
        }
    }

    public Span<double> Row(int row) => numbers.AsSpan(row * stride, stride);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MultiplyTile(double* a, double* b, double* c, nint stride)
    {
        Vector512<double> first = default, second = default, third = default, fourth = default;
        for (var end = a + stride; a < end; a++, b += stride)
        {
            var line = Vector512.Load(b);
            first = Vector512.MultiplyAddEstimate(Vector512.Create(*a), line, first);
            second = Vector512.MultiplyAddEstimate(Vector512.Create(a[stride]), line, second);
            third = Vector512.MultiplyAddEstimate(Vector512.Create(a[2 * stride]), line, third);
            fourth = Vector512.MultiplyAddEstimate(Vector512.Create(a[3 * stride]), line, fourth);
        }

        first.Store(c);
        second.Store(c + stride);
        third.Store(c + (2 * stride));
        fourth.Store(c + (3 * stride));
    }
}
