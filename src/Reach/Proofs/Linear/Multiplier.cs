using static Reach.Proofs.Arithmetic.Upward;

namespace Reach.Proofs.Linear;

/// <summary>A weight, and the member whose coefficient it multiplies.</summary>
internal readonly record struct Share(int Member, double Weight);

/// <summary>A term of a member's product with a factor that the basis does not hold.</summary>
internal sealed record Overflow(int Member, int[] Name, double Size);

/// <summary>
/// Multiplies a polynomial over a <see cref="ChebyshevBasis"/> by a product of curved variables. It uses z T₀ = T₁ and
/// z Tₖ = (Tₖ₋₁ + Tₖ₊₁) / 2, in interval arithmetic. The exact product differs from the sum of the <see cref="Shares"/> by at
/// most each coefficient's magnitude times its member's leak: the terms outside the basis, and the radii of the weights.
/// </summary>
internal sealed class Multiplier
{
    public Multiplier(ChebyshevBasis basis, int[] factor, Interval[] ranges)
    {
        var shares = Array.ConvertAll(basis.Members, _ => new List<Share>());
        Leaks = new double[basis.Size];
        for (var member = 0; member < basis.Size; member++)
        {
            double size = 0, leak = 0;
            foreach (var (name, weight) in Multiply(basis.Members[member], factor, ranges))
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

        Starts = new int[basis.Size + 1];
        for (var target = 0; target < basis.Size; target++)
        {
            Starts[target + 1] = Starts[target] + shares[target].Count;
            MostShares = Math.Max(MostShares, shares[target].Count);
        }

        Shares = [.. shares.SelectMany(list => list)];
    }

    /// <summary>Coefficient α of the product sums the shares from Starts[α] up to Starts[α + 1].</summary>
    public Share[] Shares { get; }

    public int[] Starts { get; }

    public int MostShares { get; }

    public double[] Leaks { get; }

    public List<Overflow> Overflows { get; } = [];

    /// <summary>Bounds the factor's magnitude, and by how much it can raise the sum of the magnitudes of the coefficients.</summary>
    public double Gain { get; }

    private static List<(int[] Name, Interval Weight)> Multiply(int[] member, int[] factor, Interval[] ranges)
    {
        List<(int[] Name, Interval Weight)> terms = [(member, 1)];
        foreach (var variable in factor)
        {
            var (before, middle, radius) = (terms, Interval.Point(ranges[variable].Middle), Interval.Point(ranges[variable].Radius));
            terms = [];
            foreach (var (name, weight) in before)
            {
                Add(name, weight * middle);
                if (name.AsSpan().Contains(variable))
                {
                    Add(ChebyshevBasis.Lower(name, variable), weight * radius * 0.5);
                    Add(ChebyshevBasis.Raise(name, variable), weight * radius * 0.5);
                }
                else
                {
                    Add(ChebyshevBasis.Raise(name, variable), weight * radius);
                }
            }
        }

        return terms;

        void Add(int[] name, Interval weight)
        {
            var at = terms.FindIndex(term => term.Name.AsSpan().SequenceEqual(name));
            if (at >= 0)
            {
                terms[at] = (name, terms[at].Weight + weight);
            }
            else if (weight != default)
            {
                terms.Add((name, weight));
            }
        }
    }
}
