using Reach.Intervals;
using Reach.Models;

namespace Reach.Proofs.Linear;

/// <summary>
/// A curved variable as a middle plus weighted coordinates in [−1, 1]. Every input of a piece has coordinates at which all
/// lines equal their variables. A variable's line is its middle plus its radius times its own coordinate. But where its
/// parameters are variables too, it may follow their coordinates by the mean value theorem. Its own then holds only the rest,
/// which shrinks with the square of the piece.
/// </summary>
internal sealed record Line(double Middle, (int Coordinate, double Weight)[] Slopes)
{
    /// <summary>Encloses the sum of the magnitudes of the middle and the weights.</summary>
    public Interval Size =>
        Slopes.Aggregate(Interval.Point(Math.Abs(Middle)), (sum, slope) => sum + Interval.Point(Math.Abs(slope.Weight)));

    /// <summary>The lines of all curved variables.</summary>
    /// <param name="field">The field.</param>
    /// <param name="inputs">The piece's inputs.</param>
    /// <param name="ranges">The variables' ranges over those.</param>
    public static Line[] Of(LinearField field, Interval[] inputs, Interval[] ranges)
    {
        var nodes = field.Field.Tape.Nodes;
        Dictionary<int, int> bases = [];
        foreach (var (variable, atom) in field.Curved.Index())
        {
            if (atom.Kind == AtomKind.Value && nodes[atom.Node].Operation == Operation.Input)
            {
                bases.TryAdd(nodes[atom.Node].A, variable);
            }
        }

        return [.. ranges.Select((range, variable) =>
            (bases.ContainsValue(variable) ? null : Tied(field, variable, inputs, range, bases))
                ?? new(range.Middle, [(variable, range.Radius)]))];
    }

    /// <summary>Null where some parameter has no variable, a slope is not known, or the line is no better than the range.</summary>
    private static Line? Tied(LinearField field, int variable, Interval[] inputs, Interval range, Dictionary<int, int> bases)
    {
        var (tape, atom) = (field.Field.Tape, field.Curved[variable]);
        int[] parameters = [.. field.ParametersOf(atom)];
        if (!Array.TrueForAll(parameters, bases.ContainsKey))
        {
            return null;
        }

        var (cone, evaluator) = (tape.Cone([atom.Node]), new TapeEvaluator(tape));
        Array.ConvertAll(inputs, input => Interval.Point(input.Middle)).CopyTo(evaluator.Inputs, 0);
        evaluator.Evaluate(cone);
        var centre = atom.Kind == AtomKind.Value ? evaluator.Values[atom.Node] : 1 / evaluator.Values[atom.Node];

        inputs.CopyTo(evaluator.Inputs, 0);
        evaluator.Evaluate(cone);
        var outer = atom.Kind == AtomKind.Value ? 1 : -1 / Interval.Pow(evaluator.Values[atom.Node], 2);
        var slopes = Array.ConvertAll(parameters, j =>
            outer * Derivative(tape, cone, evaluator.Values, j) * Interval.Point(inputs[j].Radius));
        var rest = slopes.Aggregate(centre.Radius, (sum, slope) => Rounding.AddUp(sum, slope.Radius));
        return rest < range.Radius && slopes.Sum(slope => slope.Magnitude) <= 2 * range.Magnitude
            ? new(centre.Middle, [.. parameters.Select((j, k) => (bases[j], slopes[k].Middle)), (variable, rest)])
            : null;
    }

    /// <summary>Encloses the derivative of a cone's last node by an input. It is undefined past a function with no rule here.</summary>
    private static Interval Derivative(Tape tape, int[] cone, Interval[] values, int input)
    {
        Dictionary<int, Interval> slopes = [];
        foreach (var index in cone)
        {
            var (node, value) = (tape.Nodes[index], values[index]);
            var arity = node.Operation.Arity();
            var (a, da) = arity > 0 ? (values[node.A], slopes[node.A]) : default;
            var (b, db) = arity > 1 ? (values[node.B], slopes[node.B]) : default;
            slopes[index] = node.Operation switch
            {
                Operation.Input when node.A == input => 1,
                _ when arity <= 2 && da == default && db == default => 0,
                Operation.Add => da + db,
                Operation.Subtract => da - db,
                Operation.Negate => -da,
                Operation.Multiply => (da * b) + (a * db),
                Operation.Divide => (da - (value * db)) / b,
                Operation.WholePower when node.B > int.MinValue => node.B * Interval.Pow(a, node.B - 1) * da,
                Operation.Pow when a.Lo > 0 => value * ((b * da / a) + (db * Interval.Log(a))),
                Operation.Sqrt => da / (2 * value),
                Operation.Exp => value * da,
                Operation.Log => da / a,
                Operation.Sin => Interval.Cos(a) * da,
                Operation.Cos => -Interval.Sin(a) * da,
                _ => Interval.Undefined,
            };
        }

        return slopes[cone[^1]];
    }
}
