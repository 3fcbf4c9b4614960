using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Programs;
using Reach.Proofs.Series;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Kinks;

/// <summary>
/// Bounds solutions of d' = A(t) d + e(t) over a step, where A stays within the Jacobian's range over the step's box.
/// All sums are of non-negative terms, and are rounded up.
/// </summary>
internal sealed unsafe class DriftBound
{
    /// <summary>The terms of the exponential series before its remainder. Six admit steps of up to three time constants.</summary>
    private const int Terms = 6;

    /// <summary>Each round carries a bound <see cref="Terms"/> links further along a chain of states.</summary>
    private const int MostRounds = 8;

    private const double Margin = 1.125;

    private readonly TaylorProgram program;
    private readonly int n;
    private readonly Lanes* majorant;
    private readonly Lanes* partial;
    private readonly Lanes* term;
    private readonly Lanes* next;

    public DriftBound(TaylorProgram program, Arena arena)
    {
        (this.program, n) = (program, program.States);
        majorant = arena.Take<Lanes>(program.Jacobian.Length);
        partial = arena.Take<Lanes>(n);
        term = arena.Take<Lanes>(n);
        next = arena.Take<Lanes>(n);
    }

    /// <summary>Takes the non-negative matrix M for which |d|' ≤ M |d| + |e|, times the step h.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prepare(BallSeries series, Lanes h)
    {
        for (var e = 0; e < program.Jacobian.Length; e++)
        {
            var (row, column, slot) = program.Jacobian[e];
            var range = series.Ranges[slot];
            majorant[e] = Up(Vector512.Max(row == column ? Lanes.Zero : -range.Lo, range.Hi) * h);
        }
    }

    /// <summary>
    /// Bounds |d| all through the step where |d(0)| + h |e| ≤ start: it is at most u = exp(M h) start. With S the series'
    /// first terms and T = (M h)ᵏ / k! its next, u ≤ S + T u, so any v ≥ 0 above S + T v is above u.
    /// </summary>
    /// <param name="start">The sizes at the start.</param>
    /// <param name="padding">Sizes that are small enough to add freely. They keep long chains from needing many rounds.</param>
    /// <param name="bound">Takes the bound, or NaN in a lane where the step is too long.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Bound(Lanes* start, Lanes* padding, Lanes* bound)
    {
        for (var i = 0; i < n; i++)
        {
            partial[i] = term[i] = start[i];
        }

        for (var k = 1; k < Terms; k++)
        {
            Apply(k);
            for (var i = 0; i < n; i++)
            {
                partial[i] += term[i];
            }
        }

        for (var i = 0; i < n; i++)
        {
            bound[i] = Padded(partial[i], padding[i]);
        }

        for (var round = 1; ; round++)
        {
            new Span<Lanes>(bound, n).CopyTo(new(term, n));
            for (var k = 1; k <= Terms; k++)
            {
                Apply(k);
            }

            Lanes holds = Lanes.AllBitsSet, fails = default;
            for (var i = 0; i < n; i++)
            {
                term[i] = Up(partial[i] + term[i]);
                holds &= Vector512.LessThan(term[i], bound[i]);
                fails |= Vector512.GreaterThanOrEqual(term[i], bound[i]);
            }

            var isLast = round == MostRounds || !Vector512.AnyWhereAllBitsSet(fails);
            for (var i = 0; i < n; i++)
            {
                bound[i] = isLast
                    ? Vector512.ConditionalSelect(holds, term[i], Vector512.Create(double.NaN))
                    : Vector512.ConditionalSelect(holds, bound[i], Padded(term[i], padding[i]));
            }

            if (isLast)
            {
                return;
            }
        }
    }

    /// <summary>A guess at v. The padding is a guess too, and a negative v would pass the test where the step is too long.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Padded(Lanes size, Lanes padding) => Fma(size, Vector512.Create(Margin), Vector512.Abs(padding));

    /// <summary>term = M h term / k.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Apply(int k)
    {
        var entries = program.Jacobian;
        for (var e = 0; e < entries.Length; e++)
        {
            next[entries[e].Row] = Fma(majorant[e], term[entries[e].Column], next[entries[e].Row]);
        }

        var factor = Vector512.Create(1.0 / k);
        for (var i = 0; i < n; i++)
        {
            term[i] = Up(next[i] * factor);
            next[i] = default;
        }
    }
}
