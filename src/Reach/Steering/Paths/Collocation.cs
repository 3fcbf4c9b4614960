using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.StepModels;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering.Paths;

/// <summary>
/// Finds polynomials c(τ) that nearly solve c' = A(τ) c + r(τ) from a given start, for many right sides at once, by Lanczos's
/// tau method: what is left over is a multiple of one polynomial that is small all through the step. It is implicit, so no
/// mode is too fast for it. A mode that decays too fast for a polynomial to follow takes its smooth solution, whatever its start.
/// </summary>
internal sealed unsafe class Collocation
{
    /// <summary>Rows are swapped only for a pivot that is this many times larger.</summary>
    private const double PivotGain = 2;

    /// <summary>At k × LongestRun + j, the coefficient of τʲ in Chebyshev's polynomial k.</summary>
    private static readonly double[] Chebyshev = Tabulate();

    private readonly int n;
    private readonly Lanes* rows;
    private readonly Lanes* weights;
    private readonly Lanes* starts;
    private int length;
    private int unknowns;
    private int width;

    /// <param name="n">The number of states.</param>
    /// <param name="sizes">Each length of run and number of right sides that will be asked for.</param>
    /// <param name="arena">The memory.</param>
    public Collocation(int n, (int Length, int Columns)[] sizes, Arena arena)
    {
        this.n = n;
        rows = arena.Take<Lanes>(sizes.Max(size => (long)n * (size.Length + 1) * ((n * (size.Length + 1)) + size.Columns)));
        starts = arena.Take<Lanes>(n * sizes.Max(size => size.Columns));
        weights = arena.Take<Lanes>(n * (sizes.Max(size => size.Length) + 1));
    }

    /// <summary>Starts a system in which A and all right sides are 0.</summary>
    public void Begin(int runLength, int columns)
    {
        length = runLength;
        unknowns = n * (length + 1);
        width = unknowns + columns;
        Zero(rows, unknowns * width);
        Zero(starts, n * columns);
    }

    /// <summary>Sets an entry of A to a factor times a series in τ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetEntry(int row, int column, Lanes* series, Lanes factor)
    {
        for (var power = 0; power < length; power++)
        {
            var value = -factor * series[power];
            for (var k = power; k < length; k++)
            {
                Equation(row, k)[Unknown(column, k - power)] = value;
            }
        }
    }

    /// <summary>A state's value at τ = −1, for each right side.</summary>
    public Lanes* Start(int state) => starts + ((long)state * (width - unknowns));

    /// <summary>A state's coefficient of τᵏ in r, for each right side.</summary>
    public Lanes* Forcing(int state, int k) => Equation(state, k) + unknowns;

    /// <summary>After <see cref="Solve"/>, a state's coefficient of τᵏ in c, for each right side.</summary>
    public Lanes* Solution(int state, int k) => rows + ((long)Unknown(state, k) * width) + unknowns;

    /// <summary>Solves the system.</summary>
    /// <param name="scales">The size of each state.</param>
    /// <param name="modes">The rows of this matrix pick out A's modes from the states; null where the states are the modes.</param>
    /// <param name="decays">The rate at which each mode decays.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Lanes* scales, Ball* modes, Lanes* decays)
    {
        // A leftover that vanishes at the step's end damps the fast modes, and one that does not is half as large.
        Lanes damping = default;
        for (var i = 0; i < n; i++)
        {
            damping = Vector512.MaxNumber(damping, decays[i] / length);
        }

        damping = Vector512.Min(damping, Lanes.One);
        for (var i = 0; i < n; i++)
        {
            AddState(i, damping);
            var (isFree, scale) = (Vector512.GreaterThan(decays[i], Vector512.Create((double)length)), Lanes.Zero);
            for (var state = 0; state < n; state++)
            {
                var share = modes != null ? modes[(i * n) + state].Middle : state == i ? Lanes.One : default;
                AddToCondition(i, state, share, isFree);
                scale = Fma(Vector512.Abs(share), scales[state], scale);
            }

            for (var block = 0; block <= length; block++)
            {
                weights[(block * n) + i] = Lanes.One / (block == 0 ? scale : scales[i]);
            }
        }

        Eliminate();
        SubstituteBack();
    }

    private static double[] Tabulate()
    {
        const int Run = StepCalculus.LongestRun;
        var table = new double[Run * Run];
        table[0] = table[Run + 1] = 1;
        for (var at = 2 * Run; at < table.Length; at++)
        {
            table[at] = (at % Run > 0 ? 2 * table[at - Run - 1] : 0) - table[at - (2 * Run)];
        }

        return table;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(Lanes factor, Lanes* source, Lanes* target, nint from, nint end)
    {
        factor = -factor;
        for (var at = from; at < end; at++)
        {
            target[at] = Fma(factor, source[at], target[at]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Swap(Lanes lanes, Lanes* a, Lanes* b) =>
        (*a, *b) = (Vector512.ConditionalSelect(lanes, *b, *a), Vector512.ConditionalSelect(lanes, *a, *b));

    /// <summary>
    /// The starts come first, then the equations by falling power. With the unknowns in that order too, few rows overlap.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes* Equation(int state, int k) => rows + ((long)(((length - k) * n) + state) * width);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Unknown(int state, int k) => ((length - 1 - k) * n) + state;

    /// <summary>Adds a state's derivative and its leftover to its equations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddState(int state, Lanes damping)
    {
        var top = (length - 1) * StepCalculus.LongestRun;
        for (var k = 0; k < length; k++)
        {
            var leftover = Vector512.Create(Chebyshev[top + k]) - (damping * Chebyshev[top - StepCalculus.LongestRun + k]);
            Equation(state, k)[(length * n) + state] = leftover;
            if (k > 0)
            {
                Equation(state, k - 1)[Unknown(state, k)] += Vector512.Create((double)k);
            }
        }
    }

    /// <summary>
    /// Adds a state's share to a mode's condition: that it has its start or, where it is free, that it leaves nothing over.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddToCondition(int mode, int state, Lanes share, Lanes isFree)
    {
        if (Vector512.EqualsAll(share, Lanes.Zero))
        {
            return;
        }

        var condition = rows + ((long)mode * width);
        var bound = Vector512.AndNot(share, isFree);
        for (var k = 0; k < length; k++)
        {
            condition[Unknown(state, k)] = k % 2 == 0 ? bound : -bound;
        }

        condition[(length * n) + state] = share & isFree;
        Subtract(-bound, Start(state), condition + unknowns, 0, width - unknowns);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate()
    {
        for (var j = 0; j < unknowns; j++)
        {
            var pivot = rows + ((long)j * width);
            var end = Math.Min(unknowns, ((j / n) + 3) * n);
            Pivot(j, end);
            var inverse = pivot[j] = Lanes.One / pivot[j];
            for (var i = j + 1; i < end; i++)
            {
                var row = rows + ((long)i * width);
                if (!Vector512.EqualsAll(row[j], Lanes.Zero))
                {
                    Subtract(row[j] * inverse, pivot, row, j + 1, width);
                }
            }
        }
    }

    /// <summary>Each lane brings up its own best row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pivot(int j, int end)
    {
        var pivot = rows + ((long)j * width);
        Lanes largest = Vector512.Abs(pivot[j]) * weights[j] * PivotGain, best = default;
        for (var i = j + 1; i < end; i++)
        {
            var size = Vector512.Abs(rows[((long)i * width) + j]) * weights[i];
            var isLarger = Vector512.GreaterThan(size, largest);
            best = Vector512.ConditionalSelect(isLarger, Vector512.Create((double)i), best);
            largest = Vector512.ConditionalSelect(isLarger, size, largest);
        }

        for (var i = j + 1; i < end; i++)
        {
            var swaps = Vector512.Equals(best, Vector512.Create((double)i));
            if (Any(swaps))
            {
                var row = rows + ((long)i * width);
                for (nint at = j, last = width; at < last; at++)
                {
                    Swap(swaps, pivot + at, row + at);
                }

                Swap(swaps, weights + i, weights + j);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubstituteBack()
    {
        for (var j = unknowns - 1; j >= 0; j--)
        {
            var row = rows + ((long)j * width);
            for (var k = j + 1; k < unknowns; k++)
            {
                if (!Vector512.EqualsAll(row[k], Lanes.Zero))
                {
                    Subtract(row[k], rows + ((long)k * width), row, unknowns, width);
                }
            }

            for (var at = unknowns; at < width; at++)
            {
                row[at] *= row[j];
            }
        }
    }
}
