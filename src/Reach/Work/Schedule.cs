using Reach.Models;

namespace Reach.Work;

/// <summary>
/// Finds the times at which a branch on t alone changes sides, by bisection over intervals. Integrators stop on them.
/// Proofs only steer by them: they decide each branch again over every step.
/// </summary>
internal static class Schedule
{
    /// <summary>Beyond this many jumps no integrator would finish in reasonable time.</summary>
    private const int MostJumps = 200_000;

    public static double[] Switches(Scenario scenario)
    {
        var tape = scenario.Tape;
        int[] branches = [.. scenario.Structure.RateCone.Where(index => tape.Nodes[index].Operation is Operation.Select or Operation.Floor)];
        if (tape.IsDiscrete || branches.Length == 0)
        {
            return [];
        }

        var onInputs = tape.Dependents(leaf => leaf.Operation == Operation.Input);
        var evaluator = new TapeEvaluator(tape);
        var times = new SortedSet<double>();
        foreach (var branch in branches.Select(index => tape.Nodes[index]).Where(node => !onInputs[node.A]).DistinctBy(node => (node.Operation, node.A)))
        {
            Bisect(scenario, evaluator, branch, times);
        }

        return [.. times.Where(time => scenario.Start < time && time < scenario.End)];
    }

    private static void Bisect(Scenario scenario, TapeEvaluator evaluator, Node branch, SortedSet<double> times)
    {
        var cone = scenario.Tape.Cone([branch.A]);
        var finest = scenario.Duration * Intervals.Rounding.Unit;
        var open = new Stack<Interval>([(scenario.Start, scenario.End)]);
        var window = Interval.Undefined;
        while (open.TryPop(out var span))
        {
            if (IsSettled(span))
            {
                continue;
            }

            // Where the guard only grazes its threshold the doubtful window is wide, and is crossed in growing strides.
            var extends = window.IsDefined && window.Hi == span.Lo;
            var middle = span.Middle;
            if (span.Width > (extends ? Math.Max(finest, window.Width) : finest) && span.Lo < middle && middle < span.Hi)
            {
                open.Push((middle, span.Hi));
                open.Push((span.Lo, middle));
                continue;
            }

            if (extends)
            {
                times.Remove(window.Hi);
            }

            window = extends ? Interval.Hull(window, span) : span;
            times.Add(window.Lo);
            times.Add(window.Hi);
            if (times.Count > 2 * MostJumps)
            {
                throw new ReachException(
                    $"F jumps in time more than {MostJumps} times before t = {Scenario.Show(span.Lo)}. Shorten the horizon, or replace the fast switching by its average.");
            }
        }

        bool IsSettled(Interval span)
        {
            var value = At(span);
            return !value.IsDefined ? !At(span.Lo).IsDefined && !At(span.Middle).IsDefined && !At(span.Hi).IsDefined
                : branch.Operation == Operation.Floor ? IntervalOperations.Floor(value).IsPoint
                : value.Lo > 0 || value.Hi <= 0;
        }

        Interval At(Interval span)
        {
            evaluator.Time = span;
            evaluator.Evaluate(cone);
            return evaluator.Values[branch.A];
        }
    }
}
