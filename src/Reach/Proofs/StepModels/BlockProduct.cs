using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.StepModels;

/// <summary>
/// The terms of one degree in z of a polynomial over a <see cref="StepBasis"/>, of whose runs only the first few are not 0.
/// </summary>
internal readonly unsafe struct DegreeBlock(Lanes* coefficients, int degree, int length)
{
    /// <summary>The whole polynomial's coefficients.</summary>
    public Lanes* Coefficients { get; } = coefficients;

    public int Degree { get; } = degree;

    public int Length { get; } = length;
}

/// <summary>
/// Adds the product of two blocks to a polynomial, to nearest. Each product of two coefficients is rounded by its weight,
/// by itself, and by the additions that follow it. Each short length of run is compiled apart, so that it stays in registers.
/// </summary>
internal static unsafe class BlockProduct
{
    private interface ILength
    {
        static abstract int Value { get; }
    }

    /// <summary>Adds weight × a × b to the first <paramref name="length"/> entries of each run of their degrees' sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(StepBasis basis, DegreeBlock a, DegreeBlock b, double weight, Lanes* target, int length)
    {
        // The outer factor's zeros are skipped, and one that is constant in time has many.
        if (a.Length == 1 != (b.Length == 1) ? b.Length == 1 : a.Degree > b.Degree)
        {
            (a, b) = (b, a);
        }

        length = Math.Min(length, a.Length + b.Length - 1);
        var scale = Vector512.Create(weight);
        nint count = basis.CountOf(b.Degree), stride = basis.Lengths[b.Degree];
        Lanes* left = a.Coefficients + basis.Starts[a.Degree], right = b.Coefficients + basis.Starts[b.Degree];
        var used = Math.Min(length, a.Length);
        fixed (int* targets = basis.Targets)
        {
            for (int i = basis.Firsts[a.Degree], end = basis.Firsts[a.Degree + 1]; i < end; i++, left += basis.Lengths[a.Degree])
            {
                if (IsZero(left, used))
                {
                    continue;
                }

                var row = new Row(right, stride, count, target, targets + basis.Rows[i] + basis.Firsts[b.Degree]);
                switch (used == 1 ? 0 : length)
                {
                    case 0:
                        Scale(*left * scale, row, length);
                        break;
                    case 2:
                        Short<Two>(left, &scale, row);
                        break;
                    case 3:
                        Short<Three>(left, &scale, row);
                        break;
                    case 4:
                        Short<Four>(left, &scale, row);
                        break;
                    case 5:
                        Short<Five>(left, &scale, row);
                        break;
                    case 6:
                        Short<Six>(left, &scale, row);
                        break;
                    default:
                        Long(left, &scale, row, length);
                        break;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsZero(Lanes* run, int length)
    {
        for (var k = 0; k < length; k++)
        {
            if (!Vector512.EqualsAll(run[k], Lanes.Zero))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scale(Lanes factor, in Row row, nint length)
    {
        var b = row.Runs;
        for (nint j = 0, count = row.Count; j < count; j++, b += row.Stride)
        {
            var sum = row.Target + row.Offsets[j];
            for (nint k = 0; k < length; k++)
            {
                sum[k] = Fma(factor, b[k], sum[k]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Short<TLength>(Lanes* a, Lanes* scale, in Row row)
        where TLength : struct, ILength
    {
        Lanes a0 = a[0] * *scale, a1 = a[1] * *scale;
        var a2 = TLength.Value > 2 ? a[2] * *scale : default;
        var a3 = TLength.Value > 3 ? a[3] * *scale : default;
        var a4 = TLength.Value > 4 ? a[4] * *scale : default;
        var a5 = TLength.Value > 5 ? a[5] * *scale : default;
        Lanes* b = row.Runs, target = row.Target;
        var offsets = row.Offsets;
        for (nint j = 0, count = row.Count, stride = row.Stride; j < count; j++, b += stride)
        {
            var sum = target + offsets[j];
            Lanes b0 = b[0], b1 = b[1];
            sum[0] = Fma(a0, b0, sum[0]);
            sum[1] = Fma(a1, b0, Fma(a0, b1, sum[1]));
            if (TLength.Value > 2)
            {
                sum[2] = Fma(a2, b0, Fma(a1, b1, Fma(a0, b[2], sum[2])));
            }

            if (TLength.Value > 3)
            {
                sum[3] = Fma(a3, b0, Fma(a2, b1, Fma(a1, b[2], Fma(a0, b[3], sum[3]))));
            }

            if (TLength.Value > 4)
            {
                sum[4] = Fma(a4, b0, Fma(a3, b1, Fma(a2, b[2], Fma(a1, b[3], Fma(a0, b[4], sum[4])))));
            }

            if (TLength.Value > 5)
            {
                sum[5] = Fma(a5, b0, Fma(a4, b1, Fma(a3, b[2], Fma(a2, b[3], Fma(a1, b[4], Fma(a0, b[5], sum[5]))))));
            }
        }
    }

    /// <summary>Takes four of a's entries at a time, and slides them along b's run.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Long(Lanes* a, Lanes* scale, in Row row, nint length)
    {
        for (nint first = 0; first < length; first += 4)
        {
            var rest = length - first;
            var a0 = a[first] * *scale;
            var a1 = rest > 1 ? a[first + 1] * *scale : default;
            var a2 = rest > 2 ? a[first + 2] * *scale : default;
            var a3 = rest > 3 ? a[first + 3] * *scale : default;
            var b = row.Runs;
            for (nint j = 0, count = row.Count; j < count; j++, b += row.Stride)
            {
                var sum = row.Target + row.Offsets[j] + first;
                Lanes b1 = default, b2 = default, b3 = default;
                for (nint k = 0; k < rest; k++)
                {
                    var b0 = b[k];
                    sum[k] = Fma(a0, b0, Fma(a1, b1, Fma(a2, b2, Fma(a3, b3, sum[k]))));
                    (b3, b2, b1) = (b2, b1, b0);
                }
            }
        }
    }

    /// <summary>The runs of the inner factor, and where the product of each with one outer monomial goes.</summary>
    private readonly struct Row(Lanes* runs, nint stride, nint count, Lanes* target, int* offsets)
    {
        public readonly Lanes* Runs = runs;
        public readonly nint Stride = stride;
        public readonly nint Count = count;
        public readonly Lanes* Target = target;
        public readonly int* Offsets = offsets;
    }

    private readonly struct Two : ILength
    {
        public static int Value => 2;
    }

    private readonly struct Three : ILength
    {
        public static int Value => 3;
    }

    private readonly struct Four : ILength
    {
        public static int Value => 4;
    }

    private readonly struct Five : ILength
    {
        public static int Value => 5;
    }

    private readonly struct Six : ILength
    {
        public static int Value => 6;
    }
}
