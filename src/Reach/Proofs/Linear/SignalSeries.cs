using System.Runtime.Intrinsics;
using Reach.Models;
using Reach.Proofs.Programs;
using Reach.Proofs.Series;
using Reach.Work;

namespace Reach.Proofs.Linear;

/// <summary>
/// Encloses each signal over a step as a polynomial with interval coefficients in the share τ of the step that has passed.
/// Branches, kinks and floors that keep to one side all through the step are replaced by that side. A signal that is then
/// smooth gets its Taylor series at the step's start, with the last coefficient taken over the whole step (Lagrange). Any
/// other gets its range. So at almost every τ, the signal equals the polynomial for some choice of coefficients.
/// </summary>
internal sealed unsafe class SignalSeries : IDisposable
{
    /// <summary>The order of Lagrange's remainder. It follows a sine through one radian to the last digit.</summary>
    public const int Order = 18;

    private const int StartLane = 0, StepLane = 1;

    private readonly Tape tape;
    private readonly int[] everyNode;
    private readonly bool[] varies;
    private readonly TapeEvaluator evaluator;
    private readonly Interval[] coefficients;
    private readonly Arena arena = new();
    private Smooth? smooth;

    public SignalSeries(Signals signals)
    {
        tape = signals.Tape;
        everyNode = [.. Enumerable.Range(0, tape.Nodes.Length)];
        varies = new bool[tape.Nodes.Length];
        evaluator = new(tape);
        coefficients = new Interval[tape.States * (Order + 1)];
    }

    /// <summary>A signal's coefficients over the last step, from order 0 up. They are undefined where it may be.</summary>
    public Span<Interval> this[int signal] => coefficients.AsSpan(signal * (Order + 1), Order + 1);

    public void Dispose() => arena.Dispose();

    public void Enclose(Interval step)
    {
        evaluator.Time = step;
        evaluator.Evaluate(everyNode);
        Array.Clear(coefficients);
        var isExpanded = false;
        for (var signal = 0; signal < tape.States; signal++)
        {
            var range = this[signal][0] = evaluator.Values[tape.Rates[signal]];
            if (range.IsFinite && !range.IsPoint)
            {
                if (!isExpanded)
                {
                    Expand(step);
                    isExpanded = true;
                }

                TakeSeries(signal, step);
            }
        }
    }

    private static double UnitOf(Interval step) => Math.ScaleB(1, Math.ILogB(step.Width));

    private void Expand(Interval step)
    {
        List<double> constants = [.. tape.Constants];
        var nodes = new Node[everyNode.Length];
        foreach (var index in everyNode)
        {
            nodes[index] = Settle(index, constants);
            varies[index] = nodes[index].Operation == Operation.Time || ReadsVarying(nodes[index]);
        }

        if (smooth is null || !nodes.AsSpan().SequenceEqual(smooth.Tape.Nodes) || !constants.SequenceEqual(smooth.Tape.Constants))
        {
            var settled = tape with { Nodes = nodes, Constants = [.. constants] };
            var lowered = Lowering.Lower(settled, settled.Cone(settled.Rates), []);
            arena.Dispose();
            smooth = new(settled, lowered, new(lowered, BallSeries.CopyCoefficients(lowered, arena), Order, arena));
        }

        var (_, program, series) = smooth;
        for (var slot = 0; slot < program.RateEnd; slot++)
        {
            if (program.Code[slot].Kind == Kind.Time)
            {
                series.Ranges[slot][StartLane] = step.Lo;
                series.Ranges[slot][StepLane] = step;
            }
        }

        series.Start(program.RateEnd, null);
        for (var k = 1; k <= Order; k++)
        {
            series.Advance(k, program.RateEnd, Vector512.Create(UnitOf(step)));
        }
    }

    /// <summary>A node that equals the given one all through the step, or an undefined one.</summary>
    private Node Settle(int index, List<double> constants)
    {
        var (node, values) = (tape.Nodes[index], evaluator.Values);
        var arity = node.Operation.Arity();
        if (arity > 0 && values[index].IsPoint)
        {
            constants.Add(values[index].Lo);
            return new(Operation.Constant, constants.Count - 1);
        }

        Interval a = arity > 0 ? values[node.A] : default, b = arity > 1 ? values[node.B] : default;
        return node.Operation switch
        {
            _ when !values[index].IsFinite => new(Operation.Undefined),
            Operation.Select when a.Lo > 0 || a.Hi <= 0 => Copy(a.Lo > 0 ? node.B : node.C),
            Operation.Min when a.Hi <= b.Lo || b.Hi <= a.Lo => Copy(a.Hi <= b.Lo ? node.A : node.B),
            Operation.Max when a.Hi <= b.Lo || b.Hi <= a.Lo => Copy(a.Hi <= b.Lo ? node.B : node.A),
            Operation.Abs when a.Lo >= 0 || a.Hi <= 0 => a.Lo >= 0 ? Copy(node.A) : new(Operation.Negate, node.A),
            Operation.Add or Operation.Subtract or Operation.Multiply or Operation.Divide or Operation.Negate or Operation.WholePower
                or Operation.Exp or Operation.Log or Operation.Sin or Operation.Cos or Operation.Tan or Operation.Atan
                or Operation.Sinh or Operation.Cosh or Operation.Tanh or Operation.Constant or Operation.Time => node,
            _ when node.Operation.IsQuotient() => node,

            // Lowering folds a function of constants into a constant.
            _ => ReadsVarying(node) ? new(Operation.Undefined) : node,
        };

        static Node Copy(int source) => new(Operation.Add, source, Signals.Zero);
    }

    private bool ReadsVarying(Node node) => Enumerable.Range(0, node.Operation.Arity()).Any(k => varies[node.Operand(k)]);

    /// <summary>Takes the series in place of the range, where it is the narrower.</summary>
    private void TakeSeries(int signal, Interval step)
    {
        // Nothing fits a relaxation here, so it would stand for 0. One is left where rounding leaves a constant's floor in doubt.
        if (smooth!.Program.Relaxations.Length > 0)
        {
            return;
        }

        var balls = smooth.Series[smooth.Program.Rates[signal]];
        var length = (Interval.Point(step.Hi) - step.Lo) / UnitOf(step);
        Span<Interval> found = stackalloc Interval[Order + 1];
        var (power, width) = (Interval.Point(1), 0.0);
        for (var k = 0; k <= Order; k++, power *= length)
        {
            found[k] = balls[k][k < Order ? StartLane : StepLane] * power;
            width += found[k].Width;
        }

        // The value over the step is finite only where every function stays inside its domain.
        if (balls[0][StepLane].IsFinite && width < this[signal][0].Width)
        {
            found.CopyTo(this[signal]);
        }
    }

    private sealed record Smooth(Tape Tape, TaylorProgram Program, BallSeries Series);
}
