using Reach.Models;

namespace Reach.Generators.Symbolics;

/// <summary>
/// Writes Tanh and the logistic function with Exp, which has a vector form and is several times faster than a call for each
/// lane. The results round differently, so they are for lanes, which only simulate.
/// </summary>
internal static class Sigmoids
{
    /// <summary>Below this the exponential form of Tanh would lose about four bits, and its series is good to the last.</summary>
    private const double Near = 0.1;

    /// <summary>The series of tanh(a) / a in a², from the highest power down.</summary>
    private static readonly double[] TanhSeries = [21844.0 / 6081075, -1382.0 / 155925, 62.0 / 2835, -17.0 / 315, 2.0 / 15, -1.0 / 3, 1];

    /// <summary>The form for lanes, or the node itself.</summary>
    public static Node ForLanes(Graph g, Node node) => !node.DependsOnInputs ? node : node.Operation switch
    {
        Operation.Tanh => Tanh(g, node.A),
        Operation.Logistic when node.B.Is(0) => Logistic(g, node.A),
        Operation.Logistic when node.B.Is(1) => g.Multiply(Logistic(g, node.A), Logistic(g, g.Negate(node.A))),
        _ => node,
    };

    private static Node Logistic(Graph g, Node a) => g.Divide(g.One, g.Add(g.Apply(Operation.Exp, g.Negate(a)), g.One));

    private static Node Tanh(Graph g, Node a)
    {
        var far = g.Subtract(g.One, g.Divide(g.Constant(2), g.Add(g.Apply(Operation.Exp, g.Multiply(a, g.Constant(2))), g.One)));
        var square = g.Power(a, 2);
        var series = TanhSeries.Aggregate(g.Zero, (sum, coefficient) => g.Add(g.Multiply(sum, square), g.Constant(coefficient)));
        return g.Select(g.Subtract(square, g.Constant(Near * Near)), far, g.Multiply(series, a));
    }
}
