using Reach.Generators.Symbolics.Branches;
using Reach.Models;

namespace Reach.Generators.Symbolics.Quotients;

/// <summary>
/// Cancels what a factor and a divisor have in common. Where both are d times something, the quotient of those somethings
/// equals theirs wherever that has a value. Where d is 0 it is their limit, provided that d's zeros are thin.
/// </summary>
internal sealed class Cancellation
{
    /// <summary>How far to look into an expression, and how many of its parts to try as a common factor.</summary>
    private const int Deepest = 12, MostCandidates = 12;

    /// <summary>The most common factors that one product loses.</summary>
    private const int MostRounds = 16;

    private readonly Graph g;
    private readonly Expansion expansion;
    private readonly ProofBudget budget;
    private readonly ZeroForms forms;
    private readonly Thinness thinness;
    private readonly Dictionary<(Node Node, Node Divisor), Node?> quotients = [];
    private readonly Dictionary<Node, ulong> supports = [];

    public Cancellation(Graph graph, Expansion expansion, ProofBudget budget)
    {
        (g, this.expansion, this.budget) = (graph, expansion, budget);
        forms = new(graph, expansion);
        thinness = new(expansion, budget);
    }

    /// <summary>Whether anything was cancelled.</summary>
    public bool Apply(Product product)
    {
        var rounds = 0;
        while (rounds < MostRounds && CancelOne(product))
        {
            rounds++;
        }

        return rounds > 0;
    }

    private bool CancelOne(Product product)
    {
        // Equal parts go first: sin u / sin u has a limit at every zero, and not only where u is 0.
        var pairs = product.Divisors
            .SelectMany(divisor => product.Factors.Select(factor => (Factor: factor, Divisor: divisor)))
            .Where(pair => (Support(pair.Factor) & Support(pair.Divisor)) != 0)
            .OrderBy(pair => pair.Factor != pair.Divisor);
        foreach (var (factor, divisor) in pairs)
        {
            foreach (var common in new[] { divisor, factor }.SelectMany(part => Candidates(part, Deepest).Take(MostCandidates)))
            {
                if (Over(factor, common, Deepest) is { } top && Over(divisor, common, Deepest) is { } bottom && thinness.Holds(common))
                {
                    product.Replace(factor, top, divisor, bottom);
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>The node, and the parts of it that may divide it.</summary>
    private IEnumerable<Node> Candidates(Node node, int depth)
    {
        if (node.IsConstant || depth == 0)
        {
            return [];
        }

        Node[] parts = node.Operation switch
        {
            Operation.Multiply => node.Operands,
            Operation.Negate or Operation.Divide => [node.A],
            Operation.WholePower when node.Number > 0 => [node.A],
            _ when forms.Of(node) is { } form => [form.Root],
            Operation.Add or Operation.Subtract when !node.B.IsConstant => [node.A],
            _ => [],
        };
        return parts.SelectMany(part => Candidates(part, depth - 1)).Prepend(node);
    }

    /// <summary>A q with node = divisor × q wherever both have a value, and which has a value there too; or null.</summary>
    private Node? Over(Node node, Node divisor, int depth)
    {
        if ((Support(divisor) & ~Support(node)) != 0 || depth == 0 || !budget.Spend(1))
        {
            return null;
        }

        if (!quotients.TryGetValue((node, divisor), out var quotient))
        {
            quotients[(node, divisor)] = quotient = Divide(node, divisor, depth - 1);
        }

        return quotient;
    }

    /// <summary>Long division comes last, since an expanded polynomial has looser bounds than the form that was written.</summary>
    private Node? Divide(Node node, Node divisor, int depth)
    {
        var (top, bottom) = (expansion.Of(node), expansion.Of(divisor));
        if (bottom.Constant is not null)
        {
            return null;
        }

        if (Expansion.Multiple(top, bottom) is { } multiple)
        {
            return expansion.ToNode(multiple);
        }

        if (DivideParts(node, divisor, depth) is { } byParts)
        {
            return byParts;
        }

        if (forms.Of(node) is { } form && Over(form.Root, divisor, depth) is { } rest && form.Cofactor() is { } cofactor)
        {
            return g.Multiply(rest, cofactor);
        }

        return expansion.Divide(top, bottom) is { } quotient ? expansion.ToNode(quotient) : null;
    }

    private Node? DivideParts(Node node, Node divisor, int depth)
    {
        Node? Part(Node part) => Over(part, divisor, depth);
        return node.Operation switch
        {
            Operation.Negate when Part(node.A) is { } a => g.Negate(a),
            Operation.Multiply when Part(node.A) is { } a => g.Multiply(a, node.B),
            Operation.Multiply when Part(node.B) is { } b => g.Multiply(node.A, b),
            Operation.Divide when Part(node.A) is { } a => g.Divide(a, node.B),
            Operation.WholePower when node.Number > 0 && Part(node.A) is { } a => g.Multiply(g.Power(node.A, node.Number - 1), a),
            Operation.Add or Operation.Subtract when Part(node.A) is { } a && Part(node.B) is { } b => g.Apply(node.Operation, a, b),
            _ => null,
        };
    }

    /// <summary>A bit for each variable that a node reads. Variables may share one; it only rules out hopeless tries.</summary>
    private ulong Support(Node root)
    {
        if (supports.TryGetValue(root, out var known))
        {
            return known;
        }

        foreach (var node in Traversal.PostOrder([root], supports.ContainsKey).Where(node => !supports.ContainsKey(node)))
        {
            supports[node] = node.Operation switch
            {
                Operation.Time => 1UL << 63,
                Operation.Input => 1UL << (node.Number % 63),
                _ => node.Operands.Aggregate(0UL, (all, operand) => all | supports[operand]),
            };
        }

        return supports[root];
    }
}
