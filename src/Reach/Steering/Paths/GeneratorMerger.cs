using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Paths;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering.Paths;

/// <summary>
/// Keeps a remainder's generators few. Each step adds n, and they are gathered in levels like the digits of a counter: the
/// oldest of a full level are replaced by their n principal axes, one level up. So an error is merged only a few times, and
/// only once the flow has lined it up with its neighbours, when merging inflates it least.
/// </summary>
internal sealed unsafe class GeneratorMerger(PolynomialRemainder remainder, int n, Arena arena)
{
    /// <summary>The groups of n that are merged at once, the groups that the first level keeps besides, and the levels.</summary>
    private const int Radix = 8, Young = 6, Levels = 4;

    private readonly int[] counts = new int[Levels];
    private readonly Lanes* axis = arena.Take<Lanes>(remainder.Rows);
    private readonly Lanes* weights = arena.Take<Lanes>(n);
    private readonly Lanes* shares = arena.Take<Lanes>(Radix * n);

    public static int MostGenerators(int n) => ((Levels * (Radix - 1)) + Young + 2) * n;

    /// <summary>Counts one more step's generators, and merges the levels that are full.</summary>
    public void Count()
    {
        for (var level = 0; ++counts[level] == Radix + (level == 0 ? Young : 0); level = Math.Min(level + 1, Levels - 1))
        {
            // The higher levels come first.
            Merge(counts.Skip(level + 1).Sum() * n, Radix * n);
            counts[level] -= Radix;
        }
    }

    private void Merge(int first, int count)
    {
        for (var i = 0; i < n; i++)
        {
            weights[i] = Lanes.One / remainder.Sizes[i];
        }

        for (var k = 0; k < n; k++)
        {
            // One round of the power method, from the longest generator.
            PickLongest(first, count);
            Combine(first, count);
            Project(first, count);
            Combine(first, count);
            Project(first, count);
            remainder.Extract(first, count, axis, shares);
        }

        remainder.Discard(first, count, n);
    }

    private Lanes WeightOf(int row) => weights[row / (remainder.Rows / n)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PickLongest(int first, int count)
    {
        new Span<Lanes>(shares, count).Clear();
        for (var row = 0; row < remainder.Rows; row++)
        {
            var entries = remainder.Row(row) + first;
            var weight = WeightOf(row);
            for (var j = 0; j < count; j++)
            {
                shares[j] = Fma(Vector512.Abs(entries[j]), weight, shares[j]);
            }
        }

        Lanes longest = default, found = default;
        for (var j = 0; j < count; j++)
        {
            longest = Vector512.MaxNumber(longest, shares[j]);
        }

        for (var j = 0; j < count; j++)
        {
            var isLongest = Vector512.AndNot(Vector512.Equals(shares[j], longest), found);
            shares[j] = Lanes.One & isLongest;
            found |= isLongest;
        }
    }

    /// <summary>Makes the axis the sum of the generators times their shares.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Combine(int first, int count)
    {
        for (var row = 0; row < remainder.Rows; row++)
        {
            var entries = remainder.Row(row) + first;
            Lanes sum = default;
            for (var j = 0; j < count; j++)
            {
                sum = Fma(shares[j], entries[j], sum);
            }

            axis[row] = sum;
        }
    }

    /// <summary>Makes each share the one that leaves least of its generator.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Project(int first, int count)
    {
        new Span<Lanes>(shares, count).Clear();
        var norm = Vector512.Create(1e-200);
        for (var row = 0; row < remainder.Rows; row++)
        {
            var entries = remainder.Row(row) + first;
            var weighted = axis[row] * WeightOf(row) * WeightOf(row);
            norm = Fma(weighted, axis[row], norm);
            for (var j = 0; j < count; j++)
            {
                shares[j] = Fma(weighted, entries[j], shares[j]);
            }
        }

        for (var j = 0; j < count; j++)
        {
            var share = shares[j] / norm;
            shares[j] = share & IsFinite(share);
        }
    }
}
