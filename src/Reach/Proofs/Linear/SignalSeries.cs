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
    private readonly TapeEvaluator evaluator;
    private readonly Interval[] coefficients;
    private readonly Arena arena = new();
    private Smooth? smooth;

    public SignalSeries(Signals signals)
    {
        tape = signals.Tape;
        everyNode = [.. Enumerable.Range(0, tape.Nodes.Length)];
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

    private static bool IsSame(Tape a, Tape b) =>
        a.Nodes.AsSpan().SequenceEqual(b.Nodes) && a.Constants.AsSpan().SequenceEqual(b.Constants)
        && a.Rates.AsSpan().SequenceEqual(b.Rates);

    private void Expand(Interval step)
    {
        var settled = SettledTape.Of(tape, evaluator.Values);
        if (smooth is null || !IsSame(settled, smooth.Tape))
        {
            var lowered = Lowering.Lower(settled, settled.Cone(settled.Rates), []);
            if (lowered.Relaxations.Length > 0)
            {
                // Nothing here fills a relaxation in, so it would stand for 0.
                throw new InvalidOperationException("A forcing was lowered with a kink. This is a fault in Reach: please report it.");
            }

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

    /// <summary>Takes the series in place of the range, where it is the narrower.</summary>
    private void TakeSeries(int signal, Interval step)
    {
        var balls = smooth!.Series[smooth.Program.Rates[signal]];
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
