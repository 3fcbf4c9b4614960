using System.Runtime.Intrinsics;
using Reach.Models.Quotients;
using Reach.Proofs.Programs;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering.Paths;

/// <summary>
/// A program's code, with more derivatives of each quotient after it. A series of any other function follows from that of its
/// derivative, and so with these rungs does a quotient's, to within a term that a guess may miss.
/// </summary>
internal sealed class Ladders
{
    /// <summary>The last rung, which counts as constant.</summary>
    private const int Height = 12;

    private readonly int[] rungs;

    // For each slot that is a rung: the values of all rungs of its ladder, from the first.
    private readonly Lanes[]?[] values;

    public Ladders(TaylorProgram program)
    {
        List<Instruction> code = [.. program.Code];
        var places = new Dictionary<int, (int Rung, Lanes[] Values)>();
        foreach (var first in Enumerable.Range(0, program.RateEnd).Where(slot => program.Code[slot].IsChainEnd))
        {
            var (end, shared) = (code[first], new Lanes[Height]);
            for (var (rung, slot) = (1, first); rung <= Height; (rung, slot) = (rung + 1, code.Count - 1))
            {
                places[slot] = (rung, shared);
                code[slot] = rung < Height ? end with { B = code.Count, Factor = 1 } : end with { B = slot, Factor = 0 };
                code.AddRange(rung < Height ? [end] : []);
            }
        }

        Code = [.. code];
        rungs = [.. code.Select((_, slot) => places.GetValueOrDefault(slot).Rung)];
        values = [.. code.Select((_, slot) => places.GetValueOrDefault(slot).Values)];
    }

    public Instruction[] Code { get; }

    /// <summary>Which derivative of a quotient a slot is, or 0. Rung d first counts in terms of d degrees more than its own.</summary>
    public int Rung(int slot) => rungs[slot];

    /// <summary>A rung's value. Asking for the first finds those of the others, so it must come before them.</summary>
    public Lanes ValueOf(int slot, Lanes argument)
    {
        var (function, ladder) = (Code[slot].Function, values[slot]!);
        Span<Interval> derivatives = stackalloc Interval[function.Order + Height];
        for (var lane = 0; lane < Count && rungs[slot] == 1; lane++)
        {
            var point = argument.GetElement(lane);
            Quotient.Of(function.Operation).Enclose(double.IsFinite(point) ? Interval.Point(point) : Interval.Undefined, derivatives);
            for (var rung = 0; rung < Height; rung++)
            {
                Lane(ref ladder[rung], lane) = derivatives[function.Order + rung].Middle;
            }
        }

        return ladder[rungs[slot] - 1];
    }
}
