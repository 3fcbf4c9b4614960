using System.Runtime.CompilerServices;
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
    private readonly Expansion?[] expansions;

    public Ladders(TaylorProgram program)
    {
        List<Instruction> code = [.. program.Code];
        var places = new Dictionary<int, (int Rung, Expansion Expansion)>();
        foreach (var first in Enumerable.Range(0, program.RateEnd).Where(slot => program.Code[slot].IsChainEnd))
        {
            var (end, expansion) = (code[first], new Expansion(code[first].Function));
            var quotient = Array.FindIndex(program.Code, instruction => instruction.Kind == Kind.Function && instruction.B == first);
            places[quotient] = (0, expansion);
            for (var (rung, slot) = (1, first); rung <= Height; (rung, slot) = (rung + 1, code.Count - 1))
            {
                places[slot] = (rung, expansion);
                code[slot] = rung < Height ? end with { B = code.Count, Factor = 1 } : end with { B = slot, Factor = 0 };
                code.AddRange(rung < Height ? [end] : []);
            }
        }

        Code = [.. code];
        rungs = [.. code.Select((_, slot) => places.GetValueOrDefault(slot).Rung)];
        expansions = [.. code.Select((_, slot) => places.GetValueOrDefault(slot).Expansion)];
    }

    public Instruction[] Code { get; }

    /// <summary>Which derivative of a quotient a slot is, or 0. Rung d first counts in terms of d degrees more than its own.</summary>
    public int Rung(int slot) => rungs[slot];

    /// <summary>The value of a quotient or a rung, or null for any other slot.</summary>
    public Lanes? ValueOf(int slot, Lanes argument) => expansions[slot]?.At(rungs[slot], argument);

    /// <summary>A quotient's derivatives at a point in each lane. They are dear, and Newton's method asks for many points nearby.</summary>
    /// <param name="slope">Its first rung.</param>
    private sealed class Expansion(ElementaryFunction slope)
    {
        /// <summary>Within this distance of the point, this many more terms of its series give a derivative.</summary>
        private const double Near = 0.02;
        private const int Terms = 6;

        private readonly Lanes[] derivatives = new Lanes[Height + 1];
        private Lanes point = Vector512.Create(double.NaN);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Lanes At(int rung, Lanes argument)
        {
            var isFar = IsFinite(argument) & ~Vector512.LessThanOrEqual(Vector512.Abs(argument - point), Vector512.Create(Near));
            for (var lane = 0; lane < Count && Any(isFar); lane++)
            {
                if (IsSet(isFar, lane))
                {
                    Move(lane, argument[lane]);
                }
            }

            Lanes sum = default;
            for (var k = Math.Min(Terms, Height - rung); k >= 0; k--)
            {
                sum = Fma(sum, (argument - point) / (k + 1), derivatives[rung + k]);
            }

            return sum;
        }

        private void Move(int lane, double argument)
        {
            Span<Interval> bounds = stackalloc Interval[slope.Order + Height];
            Quotient.Of(slope.Operation).Enclose(Interval.Point(argument), bounds);
            Lane(ref point, lane) = argument;
            for (var rung = 0; rung <= Height; rung++)
            {
                Lane(ref derivatives[rung], lane) = bounds[slope.Order - 1 + rung].Middle;
            }
        }
    }
}
