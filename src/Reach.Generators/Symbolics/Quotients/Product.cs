using Reach.Models;

namespace Reach.Generators.Symbolics.Quotients;

/// <summary>
/// A node as some factors over some divisors. It has a value exactly where all of them have one and no divisor is 0. A quotient
/// inside a divisor stays whole, since turning it over would hide its pole.
/// </summary>
internal sealed class Product
{
    /// <summary>Beyond this many parts the rest stay whole, so that a long product takes time linear in its length.</summary>
    private const int MostParts = 24;

    private readonly Graph g;
    private bool isNegative;

    public Product(Graph graph, Node node)
    {
        g = graph;
        Multiply(node);
    }

    public List<Node> Factors { get; } = [];

    public List<Node> Divisors { get; } = [];

    /// <summary>Puts other nodes in the places of one factor and one divisor.</summary>
    public void Replace(Node factor, Node newFactor, Node divisor, Node newDivisor)
    {
        Factors.Remove(factor);
        Divisors.Remove(divisor);
        Multiply(newFactor);
        Divide(newDivisor);
    }

    public Node ToNode()
    {
        var (top, bottom) = (Factors.Aggregate(g.One, g.Multiply), g.One);
        foreach (var divisor in Divisors)
        {
            // These two are never 0, and their reciprocals are tamer than they are.
            if (divisor.Operation == Operation.Exprel && divisor.B.Is(0))
            {
                top = g.Multiply(top, g.Apply(Operation.Bernoulli, divisor.A, g.Zero));
            }
            else if (divisor is { Operation: Operation.Divide, B.Operation: Operation.Xcoth } && divisor.A.Is(1) && divisor.B.B.Is(0))
            {
                top = g.Multiply(top, divisor.B);
            }
            else
            {
                bottom = g.Multiply(bottom, divisor);
            }
        }

        return g.Divide(isNegative ? g.Negate(top) : top, bottom);
    }

    private bool IsWhole(Node node, int depth) => node.IsConstant || Factors.Count + Divisors.Count + depth >= MostParts;

    private void Multiply(Node node, int depth = 0)
    {
        switch (IsWhole(node, depth) ? Operation.Constant : node.Operation)
        {
            case Operation.Negate:
                isNegative = !isNegative;
                Multiply(node.A, depth + 1);
                break;
            case Operation.Multiply:
                Multiply(node.A, depth + 1);
                Multiply(node.B, depth + 1);
                break;
            case Operation.Divide:
                Multiply(node.A, depth + 1);
                Divide(node.B, depth + 1);
                break;
            case Operation.WholePower when node.Number is < 0 and > int.MinValue:
                Divide(g.Power(node.A, -node.Number), depth + 1);
                break;
            default:
                Factors.Add(node);
                break;
        }
    }

    private void Divide(Node node, int depth = 0)
    {
        switch (IsWhole(node, depth) ? Operation.Constant : node.Operation)
        {
            case Operation.Negate:
                isNegative = !isNegative;
                Divide(node.A, depth + 1);
                break;
            case Operation.Multiply:
                Divide(node.A, depth + 1);
                Divide(node.B, depth + 1);
                break;
            default:
                Divisors.Add(node);
                break;
        }
    }
}
