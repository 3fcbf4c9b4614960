using Reach.Generators.Symbolics.Branches;
using Reach.Models;

namespace Reach.Generators.Symbolics.Quotients;

/// <summary>
/// Proves that an expression is 0 on no open set of times and inputs, so that each of its zeros is a limit of other points.
/// Max(x, 0) fails that: divided by itself, it has no value for any negative x, and no limit there.
/// The proof finds a variable that the expression reads through one chain of polynomials and of functions that are nowhere
/// constant. Wherever the leading coefficients in that chain are not 0, it changes with that variable on every interval.
/// </summary>
internal sealed class Thinness(Expansion expansion, ProofBudget budget)
{
    private readonly Dictionary<Node, HashSet<Node>> variables = [];

    public bool Holds(Node node) => Holds(expansion.Of(node));

    /// <summary>Whether an atom is not 0 wherever it has a value.</summary>
    private static bool IsNeverZero(Node atom) => atom switch
    {
        { Operation: Operation.Exp or Operation.Cosh } => true,
        { Operation: Operation.Divide } => atom.A.Is(1),
        { Operation: Operation.Log or Operation.Acos, A.IsLiteral: true } => !atom.A.Is(1),
        _ => false,
    };

    /// <summary>The argument, if an atom is a function of it alone that is constant on no interval.</summary>
    private static Node? ArgumentOf(Node atom) => atom.Operation switch
    {
        Operation.Divide when atom.A.Is(1) => atom.B,
        Operation.Pow when atom.B.IsLiteral && !atom.B.Is(0) => atom.A,
        Operation.Pow when atom.A is { IsLiteral: true, Value: > 0 and not 1 } => atom.B,
        Operation.WholePower or Operation.Abs or (>= Operation.Sqrt and <= Operation.Atanh and not Operation.Atan2) => atom.A,
        _ => atom.Operation.IsQuotient() ? atom.A : null,
    };

    private static int[] AtomsOf(Polynomial polynomial) => [.. polynomial.Terms.SelectMany(term => term.Monomial.Factors).Distinct()];

    /// <summary>The coefficient of an atom's highest power.</summary>
    private static Polynomial Leading(Polynomial polynomial, int atom)
    {
        int Degree(Monomial monomial) => monomial.Factors.Count(factor => factor == atom);
        var highest = polynomial.Terms.Max(term => Degree(term.Monomial));
        return new(polynomial.Terms
            .Where(term => Degree(term.Monomial) == highest)
            .Select(term => (new Monomial([.. term.Monomial.Factors.Where(factor => factor != atom)]), term.Coefficient)));
    }

    private bool Holds(Polynomial polynomial)
    {
        if (polynomial.Constant is { } constant)
        {
            return !constant.IsZero;
        }

        var atoms = AtomsOf(polynomial);
        if (polynomial.Count == 1 && Array.FindAll(atoms, atom => IsNeverZero(expansion.Atom(atom))) is [var harmless, ..])
        {
            return Holds(Leading(polynomial, harmless));
        }

        return atoms.SelectMany(atom => VariablesOf(expansion.Atom(atom))).Distinct().Any(variable => Moves(polynomial, variable));
    }

    private bool Moves(Polynomial polynomial, Node variable)
    {
        if (!budget.Spend(polynomial.Count)
            || Array.FindAll(AtomsOf(polynomial), atom => VariablesOf(expansion.Atom(atom)).Contains(variable)) is not [var only])
        {
            return false;
        }

        var node = expansion.Atom(only);
        var atomMoves = node == variable || (ArgumentOf(node) is { } argument && Moves(expansion.Of(argument), variable));
        return atomMoves && Holds(Leading(polynomial, only));
    }

    private HashSet<Node> VariablesOf(Node atom)
    {
        if (!variables.TryGetValue(atom, out var found))
        {
            var nodes = Traversal.PostOrder([atom], node => node.IsConstant).ToList();
            budget.Spend(nodes.Count);
            variables[atom] = found = [.. nodes.Where(node => node.Operation is Operation.Input or Operation.Time)];
        }

        return found;
    }
}
