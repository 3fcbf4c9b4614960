using Reach.Proofs.Polynomials;

namespace Reach.Proofs.Linear;

/// <summary>
/// Products of Chebyshev polynomials in coordinates that range over [−1, 1], so that none exceeds 1 in magnitude. A member is
/// named as a monomial is, by its variables with repeats in rising order. The basis holds the divisors of each member, lists
/// them before it, and starts with the constant.
/// </summary>
internal sealed class ChebyshevBasis
{
    /// <summary>Up to this degree, a member's coefficients as a sum of monomials are whole numbers below 2⁵³, and so exact.</summary>
    public const int MostDegree = 40;

    private readonly Dictionary<int[], int> indices;
    private readonly Lazy<(int Index, double Weight)[][]> monomials;

    private ChebyshevBasis(int[][] members)
    {
        (Members, indices) = (members, MonomialSet.Index(members));
        monomials = new(() => Array.ConvertAll(members, Expand));
    }

    public static ChebyshevBasis Constant { get; } = new([[]]);

    public int[][] Members { get; }

    public int Size => Members.Length;

    /// <summary>Each member as a weighted sum of the monomials that have the members' names.</summary>
    public (int Index, double Weight)[][] Monomials => monomials.Value;

    /// <summary>The name with one more factor of a variable.</summary>
    public static int[] Raise(int[] name, int variable)
    {
        int[] raised = [.. name, variable];
        Array.Sort(raised);
        return raised;
    }

    /// <summary>The name with one factor fewer of a variable that it holds.</summary>
    public static int[] Lower(int[] name, int variable)
    {
        var at = Array.IndexOf(name, variable);
        return [.. name.AsSpan(0, at), .. name.AsSpan(at + 1)];
    }

    /// <summary>A member's index, or −1.</summary>
    public int IndexOf(int[] name) => indices.GetValueOrDefault(name, -1);

    /// <summary>A basis that starts with this one, and holds the given names as well, up to the greatest degree.</summary>
    /// <returns>Null if it would have more than <paramref name="mostMembers"/>. A name of k variables has 2ᵏ divisors or more.</returns>
    public ChebyshevBasis? With(IEnumerable<int[]> names, int mostMembers)
    {
        List<int[]> members = [.. Members];
        var held = MonomialSet.Index(Members);
        foreach (var name in names.Where(name => name.Length <= MostDegree))
        {
            Include([.. name.Order()]);
        }

        return members.Count == Size ? this : members.Count <= mostMembers ? new([.. members]) : null;

        void Include(int[] name)
        {
            if (members.Count <= mostMembers && held.TryAdd(name, 0))
            {
                Array.ForEach(name, variable => Include(Lower(name, variable)));
                members.Add(name);
            }
        }
    }

    /// <summary>The coefficients of T_degree, from Tₖ₊₁ = 2 z Tₖ − Tₖ₋₁.</summary>
    private static double[] Coefficients(int degree)
    {
        double[] earlier = [1], current = [0, 1];
        for (var k = 1; k < degree; k++)
        {
            var next = new double[k + 2];
            for (var power = 0; power < next.Length; power++)
            {
                next[power] = (power > 0 ? 2 * current[power - 1] : 0) - (power < earlier.Length ? earlier[power] : 0);
            }

            (earlier, current) = (current, next);
        }

        return current;
    }

    private (int Index, double Weight)[] Expand(int[] member)
    {
        List<(int[] Name, double Weight)> terms = [([], 1)];
        for (int first = 0, end; first < member.Length; first = end)
        {
            end = Array.LastIndexOf(member, member[first]) + 1;
            var coefficients = Coefficients(end - first);
            List<(int[] Name, double Weight)> longer = [];
            for (var power = end - first; power >= 0; power -= 2)
            {
                foreach (var (name, weight) in terms)
                {
                    longer.Add(([.. name, .. member.AsSpan(first, power)], weight * coefficients[power]));
                }
            }

            terms = longer;
        }

        return [.. terms.Select(term => (indices[term.Name], term.Weight))];
    }
}
