using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Linear;
using Reach.Work;

namespace Reach.Steering.Linear;

/// <summary>
/// Solves (1 − s A) y = r by sparse elimination, in an order that keeps neighbours near each other, and without pivoting.
/// It serves guesses, so a poor pivot only spoils a guess.
/// </summary>
internal sealed unsafe class SparseSolver
{
    /// <summary>Elimination gives up after this many operations, which take about a tenth of a second.</summary>
    private const double MostWork = 1e8;

    private const int EntryBytes = 16;

    private readonly int[] order;
    private readonly (int State, double Value)[][] lower;
    private readonly (int State, double Value)[][] upper;
    private readonly double[] reciprocals;

    private SparseSolver(int[] order)
    {
        (this.order, reciprocals) = (order, new double[order.Length]);
        (lower, upper) = (new (int, double)[order.Length][], new (int, double)[order.Length][]);
    }

    /// <summary>The entries of the factors.</summary>
    public long Entries { get; private set; }

    /// <summary>Null where the factors would take too long, or more than <paramref name="bytes"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static SparseSolver? Of(Place[] pattern, double[] values, int n, double scale, double bytes, Deadline deadline)
    {
        var rows = Enumerable.Range(0, pattern.Length).ToLookup(k => pattern[k].Row);
        var solver = new SparseSolver(Order(pattern, rows, n));
        var (order, ranks, line, work) = (solver.order, new int[n], new double[n], 0.0);
        for (var rank = 0; rank < n; rank++)
        {
            ranks[order[rank]] = rank;
        }

        var furthest = 0;
        List<(int, double)> kept = [];
        for (var rank = 0; rank < n && work <= MostWork && solver.Entries * EntryBytes <= bytes; rank++)
        {
            deadline.Check();
            var (i, first) = (order[rank], rank);
            line[i] = 1;
            foreach (var k in rows[i])
            {
                line[pattern[k].Column] -= scale * values[k];
                first = Math.Min(first, ranks[pattern[k].Column]);
                furthest = Math.Max(furthest, ranks[pattern[k].Column]);
            }

            foreach (var j in order.AsSpan(first, rank - first))
            {
                if (line[j] != 0)
                {
                    var factor = line[j] * solver.reciprocals[j];
                    foreach (var (state, value) in solver.upper[j])
                    {
                        line[state] -= factor * value;
                    }

                    kept.Add((j, factor));
                    (line[j], work) = (0, work + solver.upper[j].Length);
                }
            }

            (solver.lower[i], solver.reciprocals[i], line[i]) = ([.. kept], 1 / line[i], 0);
            kept.Clear();
            foreach (var j in order.AsSpan(rank + 1, Math.Max(0, furthest - rank)))
            {
                if (line[j] != 0)
                {
                    kept.Add((j, line[j]));
                    line[j] = 0;
                }
            }

            solver.upper[i] = [.. kept];
            solver.Entries += solver.lower[i].Length + kept.Count + 1;
            kept.Clear();
        }

        return solver.upper[order[^1]] is null ? null : solver;
    }

    public double[] Solve(double[] right)
    {
        using var arena = new Arena();
        var block = new Block(right.Length, 1, arena);
        for (var i = 0; i < right.Length; i++)
        {
            block.Numbers(i)[0] = right[i];
        }

        Solve(block);
        return [.. Enumerable.Range(0, right.Length).Select(i => block.Numbers(i)[0])];
    }

    /// <summary>Solves in place, for every number of a row at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Block block)
    {
        foreach (var i in order)
        {
            Substitute(block, i, lower[i], 1);
        }

        for (var rank = order.Length - 1; rank >= 0; rank--)
        {
            Substitute(block, order[rank], upper[order[rank]], reciprocals[order[rank]]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Substitute(Block block, int row, (int State, double Value)[] entries, double scale)
    {
        for (var v = 0; v < block.Width; v++)
        {
            var sum = block[row][v];
            foreach (var (state, value) in entries)
            {
                sum = Vector256.MultiplyAddEstimate(Vector256.Create(-value), block[state][v], sum);
            }

            block[row][v] = sum * scale;
        }
    }

    /// <summary>The reverse of a breadth-first order, as Cuthill and McKee's is.</summary>
    private static int[] Order(Place[] pattern, ILookup<int, int> rows, int n)
    {
        List<int> order = new(n);
        var isMet = new bool[n];
        for (var (root, next) = (0, 0); root < n; root++)
        {
            for (Meet(root); next < order.Count; next++)
            {
                foreach (var k in rows[order[next]])
                {
                    Meet(pattern[k].Column);
                }
            }
        }

        order.Reverse();
        return [.. order];

        void Meet(int state)
        {
            if (!isMet[state])
            {
                isMet[state] = true;
                order.Add(state);
            }
        }
    }
}
