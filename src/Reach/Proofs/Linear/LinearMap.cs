using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Reach.Proofs.Linear;

/// <summary>
/// Applies a piece's terms to a <see cref="Block"/>, and scales the result by h / k. For every value of the coordinates, a row
/// of the result is off from the exact one by at most its leak, plus <see cref="AddRounding"/> of the operand's sizes times
/// that scale. Bounds are formed to nearest, for use inside <see cref="Arithmetic.Upward.Up(double)"/>.
/// </summary>
internal sealed unsafe class LinearMap
{
    private readonly int n;
    private readonly int vectors;
    private readonly int width;
    private readonly Entry[] entries;
    private readonly Group[] groups;
    private readonly int[] rowGroups;
    private readonly Quad* partial;
    private readonly Quad* strains;

    public LinearMap(Columns columns, ChebyshevBasis basis, Arena arena)
    {
        var (piece, terms) = (columns.Piece, columns.Piece.Field.Terms);
        (n, vectors, width, Basis) = (piece.States, columns.Vectors, basis.Size * columns.Vectors, basis);
        Multipliers = Array.ConvertAll(piece.Field.Factors, factor => new Multiplier(basis, factor, piece.Curved));
        partial = arena.Take<Quad>(width);
        strains = arena.Take<Quad>((long)Multipliers.Length * basis.Size);
        entries = new Entry[terms.Length];
        rowGroups = new int[n + 1];
        List<Group> found = [];
        for (int row = 0, next = 0; row < n; rowGroups[++row] = found.Count)
        {
            var (first, shares) = (next, 0);
            for (var start = next; next < terms.Length && terms[next].Row == row; start = next)
            {
                var factor = terms[start].Factor;
                while (next < terms.Length && terms[next].Row == row && terms[next].Factor == factor)
                {
                    next++;
                }

                found.Add(new(factor, start, next));
                shares += Multipliers[factor].MostShares;
            }

            for (var e = first; e < next; e++)
            {
                entries[e] = EntryOf(terms[e], next - first, shares);
            }
        }

        groups = [.. found];
        Work = ((double)entries.Length * width) + groups.Sum(group => (double)Multipliers[group.Factor].Shares.Length * vectors);
    }

    public ChebyshevBasis Basis { get; }

    public Multiplier[] Multipliers { get; }

    /// <summary>About the vector operations of one application.</summary>
    public double Work { get; }

    /// <summary>Whether <see cref="ApplyFinely"/> may be used: there is no curved variable.</summary>
    public bool IsConstant => Multipliers.Length == 1;

    /// <summary>The weighted size of what a factor has met in a member since it was last cleared. It only steers.</summary>
    public double Strain(int factor, int member) => Vector256.Sum(strains[(factor * Basis.Size) + member]);

    public void ClearStrains() => new Span<Quad>(strains, Multipliers.Length * Basis.Size).Clear();

    /// <summary>Writes the states' rows of the result, and adds to each one's leak.</summary>
    /// <param name="operand">The block.</param>
    /// <param name="result">Another block.</param>
    /// <param name="scale">h / k, to within two roundings.</param>
    /// <param name="leaks">Each state's leak.</param>
    /// <param name="weights">Each state's weight in the strains.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Block operand, Block result, double scale, double[] leaks, double[] weights)
    {
        for (var row = 0; row < n; row++)
        {
            var target = result[row];
            var (g, end) = (rowGroups[row], rowGroups[row + 1]);
            if (g < end && groups[g].Factor == 0)
            {
                Combine(groups[g++], operand, target, scale);
            }
            else
            {
                new Span<Quad>(target, width).Clear();
            }

            for (; g < end; g++)
            {
                Combine(groups[g], operand, partial, scale);
                leaks[row] += Multiply(groups[g].Factor, target, weights[row]);
            }
        }
    }

    /// <summary>
    /// The same for a constant map, on numbers that are a high part plus a low part of at most one rounding of it. What each
    /// product and sum of high parts rounds away is found exactly, and joins the low part.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ApplyFinely(Block high, Block low, Block resultHigh, Block resultLow, (double High, double Low) length, int k)
    {
        var scale = Vector256.Create(length.High / k);
        var scaleLow = Vector256.Create((Math.FusedMultiplyAdd(-scale[0], k, length.High) + length.Low) / k);
        for (var row = 0; row < n; row++)
        {
            var group = rowGroups[row] < rowGroups[row + 1] ? groups[rowGroups[row]] : default;
            for (var v = 0; v < width; v++)
            {
                Quad sum = default, rest = default;
                for (var e = group.Start; e < group.End; e++)
                {
                    ref readonly var entry = ref entries[e];
                    Quad a = Vector256.Create(entry.High), x = high[entry.Column][v], product = a * x;
                    var crossed = (a * low[entry.Column][v]) + (x * entry.Low);
                    sum = TwoSum(sum, product, out var ofSum);
                    rest += Vector256.FusedMultiplyAdd(a, x, -product) + ofSum + crossed;
                }

                var scaled = sum * scale;
                rest = Vector256.FusedMultiplyAdd(sum, scale, -scaled) + (sum * scaleLow) + (rest * scale);
                resultHigh[row][v] = TwoSum(scaled, rest, out resultLow[row][v]);
            }
        }
    }

    /// <summary>The rounded sum, and exactly what it misses.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Quad TwoSum(Quad a, Quad b, out Quad residual)
    {
        var sum = a + b;
        var part = sum - a;
        residual = (a - (sum - part)) + (b - part);
        return sum;
    }

    /// <summary>Adds what rounding and the coefficients' radii can cost, for operands whose scaled sizes add up to these.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddRounding(double[] sizes, bool isFine, double[] errors)
    {
        foreach (ref readonly var entry in entries.AsSpan())
        {
            errors[entry.Row] += (isFine ? entry.FineSlack : entry.Slack) * sizes[entry.Column];
        }
    }

    private Entry EntryOf(LinearTerm term, int count, int shares)
    {
        var (high, low, radius) = term.Coefficient.Split();
        var gain = Multipliers[term.Factor].Gain;

        // A product is rounded in at most `count` operations of its group, once by the scale, and in at most `shares` + 1 of
        // the multipliers. The scale carries two roundings, and the low part that is left out is a third.
        var slack = (Gamma(count + shares + 5) * Math.Abs(high)) + radius;

        // The low parts of m terms add up to at most m + 3 roundings of the sum of their magnitudes, and two more come with the
        // scale's low part and one with the scaled sum. Each is then rounded in at most m + 8 operations. The products of two
        // low parts that are left out, and the error of the scale's low part, count as three more such operations.
        var fineSlack = (Gamma(count + 12) * Gamma(count + 8) * Math.Abs(high)) + radius;
        return new(term.Row, term.Column, high, low, slack * gain, fineSlack * gain);
    }

    /// <summary>Writes a group's sum of rows, scaled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Combine(Group group, Block operand, Quad* target, double scale)
    {
        var terms = entries.AsSpan(group.Start, group.End - group.Start);
        var v = 0;
        for (; v + 4 <= width; v += 4)
        {
            Quad first = default, second = default, third = default, fourth = default;
            foreach (ref readonly var entry in terms)
            {
                var a = Vector256.Create(entry.High);
                var x = operand[entry.Column] + v;
                first = Vector256.MultiplyAddEstimate(a, x[0], first);
                second = Vector256.MultiplyAddEstimate(a, x[1], second);
                third = Vector256.MultiplyAddEstimate(a, x[2], third);
                fourth = Vector256.MultiplyAddEstimate(a, x[3], fourth);
            }

            target[v] = first * scale;
            target[v + 1] = second * scale;
            target[v + 2] = third * scale;
            target[v + 3] = fourth * scale;
        }

        for (; v < width; v++)
        {
            Quad sum = default;
            foreach (ref readonly var entry in terms)
            {
                sum = Vector256.MultiplyAddEstimate(Vector256.Create(entry.High), operand[entry.Column][v], sum);
            }

            target[v] = sum * scale;
        }
    }

    /// <summary>Adds a factor times the partial sum, and returns what that leaks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Multiply(int factor, Quad* target, double weight)
    {
        var multiplier = Multipliers[factor];
        var (leaks, stride) = (multiplier.Leaks, (nint)vectors);
        var strain = strains + (factor * leaks.Length);
        var leak = Quad.Zero;
        fixed (Share* shares = multiplier.Shares)
        fixed (int* starts = multiplier.Starts)
        {
            for (nint v = 0; v < stride; v++)
            {
                var source = partial + v;
                var share = shares;
                for (var member = 0; member < leaks.Length; member++)
                {
                    var sum = target[(member * stride) + v];
                    for (var end = shares + starts[member + 1]; share < end; share++)
                    {
                        sum = Vector256.MultiplyAddEstimate(Vector256.Create(share->Weight), source[share->Member * stride], sum);
                    }

                    target[(member * stride) + v] = sum;
                    var size = Vector256.Abs(source[member * stride]);
                    leak += size * leaks[member];
                    strain[member] += size * weight;
                }
            }
        }

        return Vector256.Sum(leak);
    }

    private readonly record struct Entry(int Row, int Column, double High, double Low, double Slack, double FineSlack);

    /// <summary>The entries of one row that have the same factor.</summary>
    private readonly record struct Group(int Factor, int Start, int End);
}
