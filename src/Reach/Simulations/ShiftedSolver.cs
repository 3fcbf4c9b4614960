using System.Numerics;
using System.Runtime.CompilerServices;
using Reach.Work;

namespace Reach.Simulations;

/// <summary>
/// Solves (μ − h J) w = b in every lane, for one complex μ, by elimination within an <see cref="Envelope"/>. Lanes cannot
/// pivot apart, so none does. A poor pivot only slows Newton's method, and the shorter step that follows mends it.
/// </summary>
internal sealed unsafe class ShiftedSolver<TVector, TLanes>
    where TVector : unmanaged
    where TLanes : ILanes<TVector>
{
    private readonly LaneJacobian<TVector, TLanes> jacobian;
    private readonly Envelope envelope;
    private readonly Complex shift;

    // One block holds the pivots' reciprocals, then the rows of L, then the columns of U.
    private readonly Number* pivots;
    private readonly Number* lower;
    private readonly Number* upper;
    private readonly Number* work;
    private readonly long[] targets;

    public ShiftedSolver(LaneJacobian<TVector, TLanes> jacobian, Envelope envelope, Complex shift, Arena arena)
    {
        (this.jacobian, this.envelope, this.shift) = (jacobian, envelope, shift);
        pivots = arena.Take<Number>(envelope.Entries);
        lower = pivots + envelope.Order.Length;
        upper = lower + envelope.Starts[^1];
        work = arena.Take<Number>(envelope.Order.Length);
        targets = new long[jacobian.Entries.Length];
        for (var k = 0; k < targets.Length; k++)
        {
            var (i, j) = (envelope.Places[jacobian.Entries[k].Row], envelope.Places[jacobian.Entries[k].Column]);
            targets[k] = (i == j ? pivots + i : i > j ? Line(lower, i) + j : Line(upper, j) + i) - pivots;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(TVector h)
    {
        new Span<Number>(pivots, (int)envelope.Entries).Clear();
        var minusH = TLanes.Subtract(default, h);
        for (var k = 0; k < targets.Length; k++)
        {
            pivots[targets[k]].Real = TLanes.Multiply(minusH, jacobian.Slopes[jacobian.Entries[k].Slope]);
        }

        var first = envelope.First;
        for (var i = 0; i < first.Length; i++)
        {
            Number* row = Line(lower, i), column = Line(upper, i);
            for (var j = first[i]; j < i; j++)
            {
                var from = Math.Max(first[i], first[j]);
                Deduct(column + j, Line(lower, j), column, from, j);
                Deduct(row + j, row, Line(upper, j), from, j);
                Scale(row + j, pivots + j);
            }

            var pivot = pivots + i;
            pivot->Real = TLanes.Add(pivot->Real, TLanes.All(shift.Real));
            pivot->Imaginary = TLanes.All(shift.Imaginary);
            Deduct(pivot, row, column, first[i], i);
            var square = TLanes.MultiplyAdd(pivot->Real, pivot->Real, TLanes.Multiply(pivot->Imaginary, pivot->Imaginary));
            var scale = TLanes.Divide(TLanes.All(1), square);
            pivot->Real = TLanes.Multiply(pivot->Real, scale);
            pivot->Imaginary = TLanes.Multiply(pivot->Imaginary, TLanes.Subtract(default, scale));
        }
    }

    /// <summary>Replaces the parts of b, n numbers each, with those of w.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(TVector* real, TVector* imaginary)
    {
        var (order, first) = (envelope.Order, envelope.First);
        for (var i = 0; i < order.Length; i++)
        {
            work[i].Real = real[order[i]];
            work[i].Imaginary = imaginary[order[i]];
            Deduct(work + i, Line(lower, i), work, first[i], i);
        }

        for (var i = order.Length - 1; i >= 0; i--)
        {
            Scale(work + i, pivots + i);
            TVector a = real[order[i]] = work[i].Real, b = imaginary[order[i]] = work[i].Imaginary;
            TVector minusA = TLanes.Subtract(default, a), minusB = TLanes.Subtract(default, b);
            var column = Line(upper, i);
            for (nint j = first[i]; j < i; j++)
            {
                TVector c = column[j].Real, d = column[j].Imaginary;
                work[j].Real = TLanes.MultiplyAdd(minusA, c, TLanes.MultiplyAdd(b, d, work[j].Real));
                work[j].Imaginary = TLanes.MultiplyAdd(minusA, d, TLanes.MultiplyAdd(minusB, c, work[j].Imaginary));
            }
        }
    }

    /// <summary>Subtracts the sum of a[k] b[k] over a range of k.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Deduct(Number* target, Number* a, Number* b, nint from, nint to)
    {
        TVector reals = default, imaginaries = default, mixed = default;
        for (var k = from; k < to; k++)
        {
            reals = TLanes.MultiplyAdd(a[k].Real, b[k].Real, reals);
            imaginaries = TLanes.MultiplyAdd(a[k].Imaginary, b[k].Imaginary, imaginaries);
            mixed = TLanes.Add(mixed, TLanes.MultiplyAdd(a[k].Real, b[k].Imaginary, TLanes.Multiply(a[k].Imaginary, b[k].Real)));
        }

        target->Real = TLanes.Subtract(target->Real, TLanes.Subtract(reals, imaginaries));
        target->Imaginary = TLanes.Subtract(target->Imaginary, mixed);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scale(Number* target, Number* factor)
    {
        TVector a = target->Real, b = target->Imaginary;
        target->Real = TLanes.Subtract(TLanes.Multiply(a, factor->Real), TLanes.Multiply(b, factor->Imaginary));
        target->Imaginary = TLanes.MultiplyAdd(a, factor->Imaginary, TLanes.Multiply(b, factor->Real));
    }

    /// <summary>Row i of L or column i of U, indexed by place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Number* Line(Number* triangle, int i) => triangle + envelope.Starts[i] - envelope.First[i];

    private struct Number
    {
        public TVector Real;
        public TVector Imaginary;
    }
}
