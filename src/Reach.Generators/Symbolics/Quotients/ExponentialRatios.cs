using Reach.Generators.Symbolics.Branches;
using Reach.Models;

namespace Reach.Generators.Symbolics.Quotients;

/// <summary>
/// Rewrites (m eᵃ + n eᵇ) / (c eᵃ + d eᵇ), for constants c and d of one sign, as (m / c) σ(z) + (n / d) σ(−z). Here σ is the
/// logistic function and z = a − b + log(c / d). The bounds of that form stay tight however many decades the exponentials span.
/// </summary>
internal sealed class ExponentialRatios(Graph g, Expansion expansion)
{
    /// <summary>The most ratios that one product loses.</summary>
    private const int MostRounds = 8;

    /// <summary>Whether anything was rewritten.</summary>
    public bool Apply(Product product)
    {
        var rounds = 0;
        while (rounds < MostRounds && RewriteOne(product))
        {
            rounds++;
        }

        return rounds > 0;
    }

    private static bool IsSum(Node node) => node.Operation is Operation.Add or Operation.Subtract;

    private bool RewriteOne(Product product)
    {
        foreach (var divisor in product.Divisors)
        {
            var (bottom, power) = divisor is { Operation: Operation.WholePower, Number: > 1 } ? (divisor.A, divisor.Number) : (divisor, 1);
            foreach (var factor in product.Factors.Where(factor => !factor.IsConstant))
            {
                if (Ratio(factor, bottom) is { } ratio)
                {
                    product.Replace(factor, ratio, divisor, power == 1 ? g.One : g.Power(bottom, power - 1));
                    return true;
                }
            }
        }

        return false;
    }

    private Node? Ratio(Node top, Node bottom)
    {
        if (top.Operation == Operation.Sinh && bottom.Operation == Operation.Cosh && top.A == bottom.A)
        {
            return g.Apply(Operation.Tanh, top.A);
        }

        if (!IsSum(bottom) || !(IsSum(top) || top.Operation is Operation.Exp or Operation.WholePower) || expansion.Of(bottom).Count != 2)
        {
            return null;
        }

        var divisors = Terms(bottom).OrderBy(term => term.Exponent.IsConstant).ToArray();
        var (first, second) = (divisors[0], divisors[1]);
        if (first.Exponent.IsConstant || first.Scale.Constant is not { } c || second.Scale.Constant is not { } d
            || c.Value.Sign != d.Value.Sign)
        {
            return null;
        }

        Polynomial m = new([]), n = new([]);
        var terms = Terms(top).ToList();
        foreach (var term in terms)
        {
            if (AreEqual(term.Exponent, first.Exponent))
            {
                m += term.Scale * Polynomial.Of(c.Inverse());
            }
            else if (AreEqual(term.Exponent, second.Exponent))
            {
                n += term.Scale * Polynomial.Of(d.Inverse());
            }
            else
            {
                return null;
            }
        }

        // With no exponential above, nothing cancels.
        var hasExponential = terms.Exists(term => !term.Exponent.IsConstant);
        return hasExponential && expansion.ToNode((c * d.Inverse()).Value) is { } balance
            ? Blend(m, n, first.Exponent, second.Exponent, g.Apply(Operation.Log, balance))
            : null;
    }

    /// <summary>m σ(z) + n σ(−z), with z = a − b + shift, in a form that reads z once where it can.</summary>
    private Node? Blend(Polynomial m, Polynomial n, Node a, Node b, Node shift)
    {
        var slope = Expansion.Multiple(expansion.Of(b), expansion.Of(a)) is { } k ? expansion.ToNode(Rational.One + -k) : null;
        Node Argument(double scale) => g.Add(
            slope is null ? g.Multiply(g.Subtract(a, b), g.Constant(scale)) : g.Multiply(a, g.Multiply(slope, g.Constant(scale))),
            g.Multiply(shift, g.Constant(scale)));
        Node Logistic(Node weight, double sign) => g.Multiply(g.Apply(Operation.Logistic, Argument(sign), g.Zero), weight);

        if (expansion.ToNode(m) is not { } upper || expansion.ToNode(n) is not { } lower || expansion.ToNode(m + -n) is not { } rise)
        {
            return null;
        }

        if ((m + n).Count == 0)
        {
            return g.Multiply(g.Apply(Operation.Tanh, Argument(0.5)), upper);
        }

        // Starting from the smaller end keeps its digits.
        return !upper.IsConstant || !lower.IsConstant ? g.Add(Logistic(upper, 1), Logistic(lower, -1))
            : Math.Abs(lower.Value) <= Math.Abs(upper.Value) ? g.Add(lower, Logistic(rise, 1))
            : g.Subtract(upper, Logistic(rise, -1));
    }

    private bool AreEqual(Node a, Node b) => a == b || (expansion.Of(a) + -expansion.Of(b)).Count == 0;

    /// <summary>A node's terms, each as Scale × e to the Exponent.</summary>
    private IEnumerable<(Polynomial Scale, Node Exponent)> Terms(Node node) => expansion.Of(node).Terms.Select(term =>
    {
        var isExponential = term.Monomial.Factors.ToLookup(atom => expansion.Atom(atom).Operation == Operation.Exp);
        var exponent = isExponential[true].Select(atom => expansion.Atom(atom).A).Aggregate(g.Zero, g.Add);
        return (Expansion.Term(new Monomial([.. isExponential[false]]), term.Coefficient), exponent);
    });
}
