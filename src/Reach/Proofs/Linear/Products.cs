using System.Runtime.InteropServices;

namespace Reach.Proofs.Linear;

internal enum AtomKind
{
    Value,
    Reciprocal,

    /// <summary>1 where the node is above 0. Elsewhere the whole product is 0, even if its other atoms are undefined.</summary>
    Above,

    /// <summary>The same where the node is not above 0.</summary>
    NotAbove,
}

/// <summary>A function of one tape node, which depends on time alone or on parameters alone.</summary>
internal readonly record struct Atom(int Node, AtomKind Kind, bool IsTimed);

/// <summary>A coefficient times a product of atoms, which is named by its number among some <see cref="Products"/>.</summary>
internal readonly record struct Summand(int Product, Fine Coefficient);

/// <summary>
/// Numbers products of atoms, and does exact algebra on sums of them. Product 0 is the empty one. A null sum stands for one
/// that is not known, and spreads.
/// </summary>
internal sealed class Products
{
    /// <summary>A longer sum or product is given up, so that multiplying out takes bounded time.</summary>
    private const int MostSummands = 256, MostAtoms = 256;

    private readonly List<Atom[]> atoms = [[]];
    private readonly Dictionary<(int Prefix, Atom Last), int> numbers = [];
    private readonly Dictionary<(int, int), int> known = [];

    /// <summary>A product's atoms, with repeats, in the order of their nodes.</summary>
    public Atom[] this[int product] => atoms[product];

    public static Summand[]? Negate(Summand[]? a) =>
        a is null ? null : Array.ConvertAll(a, summand => summand with { Coefficient = -summand.Coefficient });

    /// <summary>A summand that cancels stays, so that a fault in its domain is still seen.</summary>
    public static Summand[]? Add(Summand[]? a, Summand[]? b)
    {
        if (a is null || b is null)
        {
            return null;
        }

        List<Summand> sum = [.. a];
        foreach (var summand in b)
        {
            Include(sum, summand);
        }

        return sum.Count <= MostSummands ? [.. sum] : null;
    }

    public int Number(IEnumerable<Atom> factors)
    {
        var product = 0;
        foreach (var atom in factors.OrderBy(atom => (4L * atom.Node) + (int)atom.Kind))
        {
            if (!numbers.TryGetValue((product, atom), out var longer))
            {
                numbers[(product, atom)] = longer = atoms.Count;
                atoms.Add([.. atoms[product], atom]);
            }

            product = longer;
        }

        return product;
    }

    public Summand[] Of(Atom atom) => [new(Number([atom]), Fine.One)];

    public Summand[]? Multiply(Summand[]? a, Summand[]? b)
    {
        if (a is null || b is null || a.Length * b.Length > MostSummands)
        {
            return null;
        }

        List<Summand> sum = new(a.Length * b.Length);
        foreach (var left in a)
        {
            foreach (var right in b)
            {
                if (atoms[left.Product].Length + atoms[right.Product].Length > MostAtoms)
                {
                    return null;
                }

                Include(sum, new(Multiply(left.Product, right.Product), left.Coefficient * right.Coefficient));
            }
        }

        return [.. sum];
    }

    /// <summary>The reciprocal of one summand in parameters alone, which the caller knows to be finite and never 0.</summary>
    public Summand[] Reciprocal(Summand a) => [new(Number(atoms[a.Product].Select(Inverse)), a.Coefficient.Reciprocal())];

    private static Atom Inverse(Atom atom) => atom with { Kind = atom.Kind == AtomKind.Value ? AtomKind.Reciprocal : AtomKind.Value };

    private static void Include(List<Summand> sum, Summand summand)
    {
        foreach (ref var held in CollectionsMarshal.AsSpan(sum))
        {
            if (held.Product == summand.Product)
            {
                held = held with { Coefficient = held.Coefficient + summand.Coefficient };
                return;
            }
        }

        sum.Add(summand);
    }

    /// <summary>An atom in parameters cancels its reciprocal, since the reader has shown both to be finite. One in time does not.</summary>
    private int Multiply(int a, int b)
    {
        if (a == 0 || b == 0)
        {
            return a + b;
        }

        if (!known.TryGetValue((a, b), out var product))
        {
            List<Atom> factors = [.. atoms[a]];
            foreach (var atom in atoms[b])
            {
                if (atom.IsTimed || !factors.Remove(Inverse(atom)))
                {
                    factors.Add(atom);
                }
            }

            known[(a, b)] = product = Number(factors);
        }

        return product;
    }
}
