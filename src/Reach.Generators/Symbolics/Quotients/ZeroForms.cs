using Reach.Generators.Symbolics.Branches;
using Reach.Models;

namespace Reach.Generators.Symbolics.Quotients;

/// <summary>That a node is Root × Cofactor wherever it has a value. The cofactor has a value there too.</summary>
internal sealed record ZeroForm(Node Root, Func<Node?> Cofactor);

/// <summary>Knows the functions that vanish with a simpler expression, as sin w and eʷ − 1 do with w.</summary>
internal sealed class ZeroForms(Graph g, Expansion expansion)
{
    private readonly Dictionary<Node, ZeroForm?> forms = [];

    private Node Half => g.Constant(0.5);

    public ZeroForm? Of(Node node)
    {
        if (!forms.TryGetValue(node, out var form))
        {
            forms[node] = form = node.Operation is Operation.Add or Operation.Subtract ? OfSum(expansion.Of(node)) : OfFunction(node);
        }

        return form;
    }

    private ZeroForm? OfFunction(Node node) => node.Operation switch
    {
        Operation.Sin => new(node.A, () => Quotient(Operation.Sinc, node.A)),
        Operation.Sinh => new(node.A, () => Quotient(Operation.Sinhc, node.A)),
        Operation.Tan => new(node.A, () => g.Divide(Quotient(Operation.Sinc, node.A), g.Apply(Operation.Cos, node.A))),
        Operation.Tanh => new(node.A, () => g.Divide(g.One, Quotient(Operation.Xcoth, node.A))),
        Operation.Asin => new(node.A, () => g.Divide(g.One, Quotient(Operation.Sinc, node))),
        Operation.Asinh => new(node.A, () => g.Divide(g.One, Quotient(Operation.Sinhc, node))),
        Operation.Atan => new(node.A, () => g.Divide(g.One, g.Multiply(Quotient(Operation.Sinc, node), Secant(node.A)))),
        Operation.Atanh => new(node.A, () => g.Multiply(g.Add(Logrel(g.Add(g.One, node.A)), Logrel(g.Subtract(g.One, node.A))), Half)),
        Operation.Log when node.A.Operation == Operation.Divide => OfLogarithms(node.A.A, node.A.B),
        Operation.Log => OfLogarithms(node.A, g.One),
        _ => null,
    };

    /// <summary>Two terms that differ only in one atom each, or in one atom of one.</summary>
    private ZeroForm? OfSum(Polynomial sum)
    {
        if (sum.Count != 2)
        {
            return null;
        }

        var (low, high) = (sum.Terms.First(), sum.Terms.Last());
        foreach (var atom in high.Monomial.Factors.Distinct())
        {
            var common = high.Monomial.Over(new Monomial(atom))!;
            if (low.Monomial.Over(common) is not { Factors.Length: <= 1 } other)
            {
                continue;
            }

            var level = -(low.Coefficient * high.Coefficient.Inverse()).Value;
            var form = other.Factors is [var second]
                ? OfDifference(expansion.Atom(atom), level, expansion.Atom(second))
                : OfOffset(expansion.Atom(atom), level);
            if (form is not null)
            {
                return form with { Cofactor = () => Times(form.Cofactor(), expansion.ToNode(Expansion.Term(common, high.Coefficient))) };
            }
        }

        return null;
    }

    /// <summary>a − level.</summary>
    private ZeroForm? OfOffset(Node a, Rational level)
    {
        if (a.Operation == Operation.Sqrt && level.Sign > 0 && expansion.ToNode(level) is { } root)
        {
            return new(g.Subtract(a.A, g.Multiply(root, root)), () => g.Divide(g.One, g.Add(a, root)));
        }

        Node Squared(Operation operation, double factor) =>
            g.Multiply(g.Multiply(g.Power(Quotient(operation, g.Multiply(a.A, Half)), 2), a.A), g.Constant(factor));

        return level != Rational.One ? null : a.Operation switch
        {
            Operation.Cos => new(a.A, () => Squared(Operation.Sinc, -0.5)),
            Operation.Cosh => new(a.A, () => Squared(Operation.Sinhc, 0.5)),
            Operation.Exp => OfExponent(a.A),
            Operation.Pow when a.A is { IsLiteral: true, IsTotal: true, Value: > 0 } =>
                OfExponent(g.Multiply(a.B, g.Apply(Operation.Log, a.A))),
            _ => null,
        };
    }

    /// <summary>a − factor × b.</summary>
    private ZeroForm? OfDifference(Node a, Rational factor, Node b) => factor != Rational.One ? null : (a.Operation, b.Operation) switch
    {
        (Operation.Log, Operation.Log) => OfLogarithms(a.A, b.A),
        (Operation.Exp, Operation.Exp) when (expansion.Of(a.A) + expansion.Of(b.A)).Count == 0 =>
            new(a.A, () => g.Multiply(Quotient(Operation.Sinhc, a.A), g.Constant(2))),
        _ => null,
    };

    /// <summary>eʷ − 1.</summary>
    private ZeroForm OfExponent(Node w) => new(w, () => Quotient(Operation.Exprel, w));

    /// <summary>log(a / b).</summary>
    private ZeroForm OfLogarithms(Node a, Node b) => new(g.Subtract(a, b), () => g.Divide(Logrel(g.Divide(a, b)), b));

    /// <summary>1 / cos(atan a).</summary>
    private Node Secant(Node a) => g.Apply(Operation.Sqrt, g.Add(g.Power(a, 2), g.One));

    private Node? Times(Node? a, Node? b) => a is null || b is null ? null : g.Multiply(a, b);

    private Node Logrel(Node a) => Quotient(Operation.Logrel, a);

    private Node Quotient(Operation operation, Node a) => g.Apply(operation, a, g.Zero);
}
