using Reach.Models;

namespace Reach.Enclosures.Faces;

/// <summary>
/// Bounds each component of f over a face of a box. Where the Jacobian over the box shows that the component only rises
/// or only falls with an input, the extreme lies at that input's end, so the input is pinned there.
/// </summary>
internal sealed class FaceRates(Field field)
{
    private readonly Tape tape = field.Tape;
    private readonly sbyte[] signs = new sbyte[field.Tape.Slopes.Length];
    private readonly Interval[] saved = new Interval[field.Tape.Inputs];

    /// <summary>Holds the box and its time, which the caller sets before <see cref="Survey"/>.</summary>
    public TapeEvaluator Evaluator { get; } = new(field.Tape);

    /// <summary>Whether f is defined all over the surveyed box. If not, the bounds are those of its continuous extension.</summary>
    public bool IsDefined { get; private set; }

    /// <summary>Finds the Jacobian's signs over the box. They say nothing of a field that jumps.</summary>
    public void Survey()
    {
        Evaluator.Evaluate(field.Structure.FullCone);
        var values = Evaluator.Values;
        for (var k = 0; k < signs.Length; k++)
        {
            var (row, _, node) = tape.Slopes[k];
            signs[k] = (sbyte)(tape.HasRoundingJump || !values[tape.Rates[row]].IsDefined ? 0 : values[node].Lo >= 0 ? 1 : values[node].Hi <= 0 ? -1 : 0);
        }

        IsDefined = Array.TrueForAll(tape.Rates, rate => values[rate].IsDefined);
    }

    /// <summary>An upper or a lower bound on f's component over the box, with that state held to a part of its range.</summary>
    public double Bound(int state, Interval face, bool upper)
    {
        var inputs = Evaluator.Inputs;
        var (whole, first, end) = (inputs[state], field.Structure.RowStarts[state], field.Structure.RowStarts[state + 1]);
        inputs[state] = face;
        for (var k = first; k < end; k++)
        {
            var column = tape.Slopes[k].Column;
            var range = saved[column] = inputs[column];
            inputs[column] = signs[k] == 0 ? range : Interval.Point((signs[k] > 0) == upper ? range.Hi : range.Lo);
        }

        Evaluator.Evaluate(field.Structure.RowCones[state], extended: !IsDefined);
        for (var k = first; k < end; k++)
        {
            inputs[tape.Slopes[k].Column] = saved[tape.Slopes[k].Column];
        }

        inputs[state] = whole;
        var rate = Evaluator.Values[tape.Rates[state]];
        return upper ? rate.Hi : rate.Lo;
    }
}
