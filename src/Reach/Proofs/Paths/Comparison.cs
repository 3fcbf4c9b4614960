using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Paths;

/// <summary>
/// Bounds every solution of w' = B(τ) w + d(τ) for τ from −1 to 1, given bounds on |d| and |w(−1)|, and a matrix M that is
/// above B on its diagonal and above |B| elsewhere. A coordinate that B damps stays small however fast the damping is.
/// </summary>
/// <remarks>
/// Over a span δ in which |w| ≤ s, each |wᵢ| is below the solution of v' = Mᵢᵢ v + Σ Mᵢⱼ sⱼ + |dᵢ|, the sum being over j ≠ i. That
/// solution is monotone, so if it starts and ends strictly below sᵢ for each i, no coordinate can be the first to reach s.
/// </remarks>
internal sealed unsafe class Comparison(int n, Arena arena)
{
    /// <summary>The longest span. Each takes the others' greatest values throughout, which overestimates by about its length.</summary>
    private const double LongestSpan = 0.125;

    /// <summary>
    /// The first span is one time constant of the fastest mode, but no shorter than this, and each is this many times the last.
    /// </summary>
    private const double ShortestSpan = 1.0 / (1L << 40), SpanGrowth = 4;

    /// <summary>Each trial of s is this much above what the last one needed.</summary>
    private const double Margin = 1.02;

    private const int MostTrials = 40;

    private readonly Lanes* trial = arena.Take<Lanes>(n);
    private readonly Lanes* next = arena.Take<Lanes>(n);
    private readonly Lanes* free = arena.Take<Lanes>(n);
    private readonly Lanes* gains = arena.Take<Lanes>(n);

    /// <summary>M, row-major. The caller sets it.</summary>
    public Lanes* Matrix { get; } = arena.Take<Lanes>(n * n);

    /// <summary>Bounds |w| at the step's end.</summary>
    public Lanes* End { get; } = arena.Take<Lanes>(n);

    /// <summary>Bounds |w| all through the step.</summary>
    public Lanes* Most { get; } = arena.Take<Lanes>(n);

    /// <summary>Sets <see cref="End"/> and <see cref="Most"/>, and returns those of the lanes in which they hold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Bound(Lanes* start, Lanes* forcing, Lanes lanes)
    {
        Lanes fastest = default;
        for (var i = 0; i < n; i++)
        {
            End[i] = Most[i] = start[i];
            fastest = Vector512.MaxNumber(fastest, -Matrix[i * (n + 1)] & lanes);
        }

        var span = LongestSpan;
        while (span > ShortestSpan && Any(Vector512.GreaterThan(fastest * span, Lanes.One)))
        {
            span /= SpanGrowth;
        }

        // All spans are multiples of the shortest, so what is left is exact.
        for (var left = 2.0; left > 0; span = Math.Min(LongestSpan, span * SpanGrowth))
        {
            span = Math.Min(span, left);
            lanes = Advance(span, forcing, lanes);
            left -= span;
        }

        return lanes;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Advance(double span, Lanes* forcing, Lanes lanes)
    {
        for (var i = 0; i < n; i++)
        {
            // The span is not always a power of two, so x is rounded up. Both eˣ and (eˣ − 1) / x rise with x.
            var x = Above(Matrix[i * (n + 1)] * span);
            lanes &= Vector512.LessThan(x, Lanes.One);

            // For x below 2, (eˣ − 1) / x is at most 1 / (1 − x / 2), and for negative x also at most 1 / −x.
            var mean = Lanes.One / Vector512.Max(Lanes.One - (x * 0.5), -x);
            var decay = Lanes.One / Fma(x * 0.5, x, Lanes.One - x);
            var growth = Vector512.ConditionalSelect(Vector512.GreaterThan(x, Lanes.Zero), Fma(x, mean, Lanes.One), decay);
            gains[i] = Up(mean * span);
            free[i] = Fma(Up(growth), End[i], gains[i] * forcing[i]);
            trial[i] = Up(Vector512.Max(End[i], free[i]) * Margin);
        }

        var holds = Try();
        for (var round = 0; round < MostTrials && Any(Vector512.AndNot(lanes, holds)); round++)
        {
            for (var i = 0; i < n; i++)
            {
                trial[i] = Vector512.ConditionalSelect(holds, trial[i], Vector512.Max(trial[i], next[i] * Margin));
            }

            holds = Try();
        }

        for (var i = 0; i < n; i++)
        {
            End[i] = next[i];
            Most[i] = Vector512.Max(Most[i], next[i]);
        }

        return lanes & holds;
    }

    /// <summary>Finds where each coordinate's bound ends, and returns the lanes in which all stay strictly below the trial.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Try()
    {
        var holds = Lanes.AllBitsSet;
        for (var i = 0; i < n; i++)
        {
            Lanes sum = default;
            for (var j = 0; j < n; j++)
            {
                sum = j == i ? sum : Fma(Matrix[(i * n) + j], trial[j], sum);
            }

            next[i] = Up(Fma(gains[i], sum, free[i]));
            holds &= Vector512.LessThan(next[i], trial[i]) & Vector512.LessThan(End[i], trial[i]);
        }

        return holds;
    }
}
