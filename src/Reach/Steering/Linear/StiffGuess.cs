using System.Runtime.CompilerServices;
using Reach.Proofs.Linear;
using Reach.Work;

namespace Reach.Steering.Linear;

/// <summary>
/// Guesses the solution over a step that the fast modes do not limit, as a sum of Laguerre polynomials Σ Yₖ Lₖ(t / s). Each
/// coefficient solves (1 − s A) Yₖ = x − Σ of the earlier Y + s bₖ, with one factorisation for all of them. That is made at the
/// piece's centre, and a few corrections bring in the rest of the parameters' range.
/// </summary>
internal sealed class StiffGuess(CentreMatrix matrix, ErrorNorm norm, double bytes) : IDisposable
{
    public const int MostOrder = 16;

    /// <summary>The step, in units of s. A longer one needs fewer orders of the modes that still move, but magnifies rounding.</summary>
    private const double Span = 3;

    /// <summary>Corrections stop when the residual is this share of what a step may add. Powers of τ magnify it about that much.</summary>
    private const double ResidualShare = 1e-3;

    private const int MostCorrections = 40;

    /// <summary>A guess is cut short at this order unless what it misses has fallen to this share. Fast modes cause that.</summary>
    private const int TrialOrder = 4;

    private const double TrialShare = 0.05;

    private readonly Arena arena = new();
    private readonly int n = matrix.States;
    private readonly double[] sizes = new double[matrix.States];
    private readonly double[] leaks = new double[matrix.States];
    private Block[] orders = [];
    private int sourceOrder;
    private Block rest;
    private Block coefficient;
    private Block residual;
    private (double Scale, SparseSolver? Solver) factored;

    /// <summary>The applications of the map, and solutions, that the last guess took.</summary>
    public int Rounds { get; private set; }

    public SparseSolver? Solver => factored.Solver;

    public void Dispose() => arena.Dispose();

    /// <summary>The orders in τ, or null where A cannot be factorised.</summary>
    public Block[]? Make(LinearEnclosure enclosure, double length, double allowed, Deadline deadline)
    {
        var scale = length / Span;
        if (!(Math.Abs(factored.Scale - scale) <= 1e-9 * scale))
        {
            factored = (scale, SparseSolver.Of(matrix.Pattern, matrix.Values, n, scale, bytes, deadline));
        }

        if (factored.Solver is null)
        {
            return null;
        }

        Prepare(enclosure.State);
        var (order, first) = (0, 0.0);
        sourceOrder = LeastOrder(enclosure.Forcing, allowed);
        for (Rounds = 0; ; order++)
        {
            Solve(enclosure, order, scale, ResidualShare * allowed, deadline);
            Add(rest, coefficient, -1);
            var weight = 1.0;
            for (var power = 0; power <= order; power++)
            {
                // Lₖ(x) = Σ C(k, m) (−x)ᵐ / m!.
                Add(orders[power], coefficient, weight);
                weight *= -Span * (order - power) / ((power + 1.0) * (power + 1));
            }

            var left = NormOf(rest);
            first = order == 0 ? left : first;
            var isHopeless = order == TrialOrder && left > TrialShare * first && left > allowed;
            if (order == MostOrder || isHopeless || (order >= sourceOrder && left <= ResidualShare * allowed))
            {
                return orders[..(order + 1)];
            }
        }
    }

    private void Add(Block target, Block source, double factor) =>
        QuadraticForm.AddScaled(target.Numbers(0, n), source.Numbers(0, n), factor);

    private double NormOf(Block block)
    {
        block.Measure(sizes);
        return norm.Of(sizes);
    }

    private void Prepare(Block state)
    {
        if (rest.Width != state.Width)
        {
            arena.Dispose();
            orders = [.. Enumerable.Range(0, MostOrder + 1).Select(_ => new Block(n, state.Width, arena))];
            (rest, residual) = (new(n, state.Width, arena), new(n, state.Width, arena));
            coefficient = new(n + matrix.Piece.Field.Sources.Length, state.Width, arena);
        }

        Array.ForEach(orders, order => order.Numbers(0, n).Clear());
        state.Numbers(0, n).CopyTo(rest.Numbers(0, n));
    }

    /// <summary>The order from which the sources are followed well enough.</summary>
    private int LeastOrder(Forcing forcing, double allowed)
    {
        for (var order = 0; order < MostOrder; order++)
        {
            Array.Clear(sizes);
            forcing.AddMisses(order, sizes);
            if (norm.Of(sizes) <= ResidualShare * allowed)
            {
                return order;
            }
        }

        return MostOrder;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Solve(LinearEnclosure enclosure, int order, double scale, double enough, Deadline deadline)
    {
        WriteSources(enclosure.Forcing, order);
        coefficient.Numbers(0, n).Clear();
        for (var (round, before) = (0, double.PositiveInfinity); round < MostCorrections; round++, Rounds++)
        {
            deadline.Check();
            enclosure.Map.Apply(coefficient, residual, scale, leaks, norm.Weights);
            Add(residual, rest, 1);
            Add(residual, coefficient, -1);
            var size = NormOf(residual);
            if (round > 0 && (size <= enough || (round > 2 && !(size < 0.9 * before))))
            {
                return;
            }

            factored.Solver!.Solve(residual);
            Add(coefficient, residual, 1);
            before = size;
        }
    }

    /// <summary>The sources' Laguerre coefficient, from xᵐ = m! Σ (−1)ᵏ C(m, k) Lₖ(x).</summary>
    private void WriteSources(Forcing forcing, int k)
    {
        foreach (var (index, source) in matrix.Piece.Field.Sources.Index())
        {
            double centre = 0, slope = 0, weight = 1;
            for (var power = 1; power <= k; power++)
            {
                weight *= -power / Span;
            }

            for (var power = k; power <= sourceOrder; power++)
            {
                centre += weight * forcing[index, power].Centre;
                slope += weight * forcing[index, power].Slope;
                weight *= (power + 1.0) * (power + 1) / ((power + 1 - k) * Span);
            }

            var row = coefficient.Numbers(n + index);
            row[1 + source.Straight] = slope;
            row[0] = centre;
        }
    }
}
