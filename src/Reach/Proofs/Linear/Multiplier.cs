using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Polynomials;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Pair = System.Runtime.Intrinsics.Vector128<double>;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Reach.Proofs.Linear;

/// <summary>A term of a member's product with a factor that the basis does not hold.</summary>
internal sealed record Overflow(int Member, int[] Name, double Size);

/// <summary>
/// Multiplies a polynomial over a <see cref="ChebyshevBasis"/> by a product of <see cref="Line"/>s. It uses z T₀ = T₁ and
/// z Tₖ = (Tₖ₋₁ + Tₖ₊₁) / 2, in interval arithmetic. The exact product differs from the weighted sums here by at
/// most each coefficient's magnitude times its member's leak: the terms outside the basis, and the radii of the weights.
/// </summary>
internal sealed unsafe class Multiplier
{
    /// <summary>Each variable of a factor may treble a product's terms. Past this many, the smallest join the leak.</summary>
    public const int MostTerms = 1024;

    // Coefficient α of the product sums the shares from starts[α] up to starts[α + 1].
    private readonly Share[] allShares;
    private readonly int[] starts;

    public Multiplier(ChebyshevBasis basis, int[] factor, Line[] lines, Deadline deadline)
    {
        var shares = Array.ConvertAll(basis.Members, _ => new List<Share>());
        Leaks = new double[basis.Size];
        for (var member = 0; member < basis.Size; member++)
        {
            var (terms, cut) = Multiply(basis.Members[member], factor, lines, deadline);
            double size = cut, leak = cut;
            foreach (var (name, weight) in terms)
            {
                size += weight.Magnitude;
                if (basis.IndexOf(name) is >= 0 and var target)
                {
                    shares[target].Add(new(member, weight.Middle));
                    leak += weight.Radius;
                }
                else
                {
                    Overflows.Add(new(member, name, weight.Magnitude));
                    leak += weight.Magnitude;
                }
            }

            Leaks[member] = Up(leak);
            Gain = Math.Max(Gain, Up(size));
        }

        starts = new int[basis.Size + 1];
        for (var target = 0; target < basis.Size; target++)
        {
            starts[target + 1] = starts[target] + shares[target].Count;
            MostShares = Math.Max(MostShares, shares[target].Count);
        }

        allShares = [.. shares.SelectMany(list => list)];
    }

    public int ShareCount => allShares.Length;

    /// <summary>The most products that are added to one coefficient.</summary>
    public int MostShares { get; }

    public double[] Leaks { get; }

    public List<Overflow> Overflows { get; } = [];

    /// <summary>Bounds the factor's magnitude, and by how much it can raise the sum of the magnitudes of the coefficients.</summary>
    public double Gain { get; }

    /// <summary>Adds the products with four polynomials, which lie so many vectors apart, to four rows.</summary>
    /// <param name="operands">The first polynomial.</param>
    /// <param name="apart">The vectors from one polynomial to the next.</param>
    /// <param name="rows">The rows.</param>
    /// <param name="stride">The vectors that a member takes.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddToFour(Quad* operands, nint apart, Quad** rows, nint stride)
    {
        var (shares, ends) = (allShares, starts);
        for (nint v = 0; v < stride; v++)
        {
            for (nint member = 1, next = 0, at = v; member < ends.Length; member++, at += stride)
            {
                Quad first = rows[0][at], second = rows[1][at], third = rows[2][at], fourth = rows[3][at];
                for (var end = ends[member]; next < end; next++)
                {
                    var weight = Vector256.Create(shares[next].Weight);
                    var source = operands + (shares[next].Member * stride) + v;
                    first = Vector256.MultiplyAddEstimate(weight, *source, first);
                    second = Vector256.MultiplyAddEstimate(weight, source[apart], second);
                    third = Vector256.MultiplyAddEstimate(weight, source[2 * apart], third);
                    fourth = Vector256.MultiplyAddEstimate(weight, source[3 * apart], fourth);
                }

                rows[0][at] = first;
                rows[1][at] = second;
                rows[2][at] = third;
                rows[3][at] = fourth;
            }
        }
    }

    /// <summary>The same where a member takes half a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddToFour(Pair* operands, nint apart, Pair** rows)
    {
        var (shares, ends) = (allShares, starts);
        for (nint at = 0, next = 0; at < ends.Length - 1; at++)
        {
            Pair first = rows[0][at], second = rows[1][at], third = rows[2][at], fourth = rows[3][at];
            for (var end = ends[at + 1]; next < end; next++)
            {
                var weight = Vector128.Create(shares[next].Weight);
                var source = operands + shares[next].Member;
                first = Vector128.MultiplyAddEstimate(weight, *source, first);
                second = Vector128.MultiplyAddEstimate(weight, source[apart], second);
                third = Vector128.MultiplyAddEstimate(weight, source[2 * apart], third);
                fourth = Vector128.MultiplyAddEstimate(weight, source[3 * apart], fourth);
            }

            rows[0][at] = first;
            rows[1][at] = second;
            rows[2][at] = third;
            rows[3][at] = fourth;
        }
    }

    /// <summary>The product's terms, and a bound on the sum of the magnitudes of those that are cut off.</summary>
    private static (List<(int[] Name, Interval Weight)> Terms, double Cut) Multiply(
        int[] member, int[] factor, Line[] lines, Deadline deadline)
    {
        List<(int[] Name, Interval Weight)> terms = [(member, 1)];
        var places = MonomialSet.Index([]);
        Interval cut = 0;
        foreach (var variable in factor)
        {
            deadline.Check();
            var before = terms;
            terms = [];
            places.Clear();
            cut *= lines[variable].Size;
            foreach (var (name, weight) in before)
            {
                Add(name, weight * Interval.Point(lines[variable].Middle));
                foreach (var (coordinate, slope) in lines[variable].Slopes)
                {
                    var share = weight * Interval.Point(slope);
                    if (name.AsSpan().Contains(coordinate))
                    {
                        share *= 0.5;
                        Add(ChebyshevBasis.Lower(name, coordinate), share);
                    }

                    Add(ChebyshevBasis.Raise(name, coordinate), share);
                }
            }

            if (terms.Count > MostTerms)
            {
                terms = [.. terms.OrderByDescending(term => term.Weight.Magnitude)];
                cut = terms.Skip(MostTerms).Aggregate(cut, (sum, term) => sum + Interval.Point(term.Weight.Magnitude));
                terms.RemoveRange(MostTerms, terms.Count - MostTerms);
            }
        }

        return (terms, cut.Hi);

        void Add(int[] name, Interval weight)
        {
            if (places.TryGetValue(name, out var at))
            {
                terms[at] = (name, terms[at].Weight + weight);
            }
            else if (weight != default)
            {
                places[name] = terms.Count;
                terms.Add((name, weight));
            }
        }
    }

    /// <summary>A weight, and the member whose coefficient it multiplies.</summary>
    private readonly record struct Share(int Member, double Weight);
}
