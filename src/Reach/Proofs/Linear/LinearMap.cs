using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Pair = System.Runtime.Intrinsics.Vector128<double>;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Reach.Proofs.Linear;

/// <summary>
/// Applies a piece's terms to a <see cref="Block"/>, and scales the result by h / k. For every value of the coordinates, a row
/// of the result is off from the exact one by at most its leak, plus <see cref="AddRounding"/> of the operand's sizes times
/// that scale. Bounds are formed to nearest, for use inside <see cref="Arithmetic.Upward.Up(double)"/>.
/// </summary>
internal sealed unsafe class LinearMap
{
    /// <summary>A factor multiplies this many rows at once, so that no sum waits for its own last term.</summary>
    private const int Batch = 4;

    private readonly int n;
    private readonly int stride;
    private readonly int width;
    private readonly Entry[] entries;

    // Each factor's groups, and each row's group of factor 0.
    private readonly Group[][] groups;
    private readonly Group[] constants;
    private readonly Block partials;
    private readonly Pair* strains;

    public LinearMap(Columns columns, ChebyshevBasis basis, Arena arena, Deadline deadline)
    {
        var (piece, terms) = (columns.Piece, columns.Piece.Field.Terms);
        (n, stride, width, Basis) = (piece.States, columns.Stride, columns.Width(basis.Size), basis);
        Multipliers = Array.ConvertAll(piece.Field.Factors, factor => new Multiplier(basis, factor, piece.Lines, deadline));
        partials = new(Batch + 1, width, arena);
        strains = arena.Take<Pair>((long)Multipliers.Length * basis.Size);
        entries = new Entry[terms.Length];
        var found = Array.ConvertAll(Multipliers, _ => new List<Group>());
        for (int row = 0, next = 0; row < n; row++)
        {
            var (first, shares) = (next, 0);
            for (var start = next; next < terms.Length && terms[next].Row == row; start = next)
            {
                var factor = terms[start].Factor;
                while (next < terms.Length && terms[next].Row == row && terms[next].Factor == factor)
                {
                    next++;
                }

                found[factor].Add(new(row, start, next));
                shares += Multipliers[factor].MostShares;
            }

            for (var e = first; e < next; e++)
            {
                entries[e] = EntryOf(terms[e], next - first, shares);
            }
        }

        (groups, constants) = (Array.ConvertAll(found, list => list.ToArray()), new Group[n]);
        found[0].ForEach(group => constants[group.Row] = group);
        var shared = groups.Select((own, factor) => factor == 0 ? 0 : (double)own.Length * Multipliers[factor].ShareCount).Sum();
        Work = ((double)entries.Length * width) + (shared * stride / Quad.Count);
    }

    public ChebyshevBasis Basis { get; }

    public Multiplier[] Multipliers { get; }

    /// <summary>About the vector operations of one application.</summary>
    public double Work { get; }

    /// <summary>Whether <see cref="ApplyFinely"/> may be used: there is no curved variable.</summary>
    public bool IsConstant => Multipliers.Length == 1;

    /// <summary>The weighted size of what a factor has met in a member since it was last cleared. It only steers.</summary>
    public double Strain(int factor, int member) => Vector128.Sum(strains[(factor * Basis.Size) + member]);

    public void ClearStrains() => new Span<Pair>(strains, Multipliers.Length * Basis.Size).Clear();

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
            if (constants[row].End > 0)
            {
                Combine(constants[row], operand, result[row], scale);
            }
            else
            {
                new Span<Quad>(result[row], width).Clear();
            }
        }

        for (var factor = 1; factor < groups.Length; factor++)
        {
            for (var first = 0; first < groups[factor].Length; first += Batch)
            {
                var batch = groups[factor].AsSpan(first, Math.Min(Batch, groups[factor].Length - first));
                for (var k = 0; k < batch.Length; k++)
                {
                    Combine(batch[k], operand, partials[k], scale);
                    leaks[batch[k].Row] += Leak(factor, (Pair*)partials[k], weights[batch[k].Row]);
                }

                Multiply(Multipliers[factor], batch, result);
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
            var group = constants[row];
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

    /// <summary>What a factor leaks of a partial sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Leak(int factor, Pair* partial, double weight)
    {
        var leaks = Multipliers[factor].Leaks;
        var strain = strains + (factor * leaks.Length);
        var leak = Pair.Zero;
        for (var member = 0; member < leaks.Length; member++)
        {
            var size = Vector128.Abs(*partial++);
            for (var column = Pair.Count; column < stride; column += Pair.Count)
            {
                size += Vector128.Abs(*partial++);
            }

            leak += size * leaks[member];
            strain[member] += size * weight;
        }

        return Vector128.Sum(leak);
    }

    /// <summary>Adds a factor times each partial sum to its row. A short batch sends its spare sums to a spare row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(Multiplier multiplier, ReadOnlySpan<Group> batch, Block result)
    {
        var rows = stackalloc Quad*[Batch];
        for (var k = 0; k < Batch; k++)
        {
            rows[k] = k < batch.Length ? result[batch[k].Row] : partials[Batch];
        }

        if (stride == Pair.Count)
        {
            multiplier.AddToFour((Pair*)partials[0], 2 * width, (Pair**)rows);
        }
        else
        {
            multiplier.AddToFour(partials[0], width, rows, stride / Quad.Count);
        }
    }

    private readonly record struct Entry(int Row, int Column, double High, double Low, double Slack, double FineSlack);

    /// <summary>The entries of one row that have the same factor.</summary>
    private readonly record struct Group(int Row, int Start, int End);
}
