using Reach.Proofs.Linear;
using Reach.Work;

namespace Reach.Steering.Linear;

/// <summary>Tries norms for a piece's errors, the cheapest first, until one inflates them little over the horizon.</summary>
internal sealed class NormSearch
{
    /// <summary>No state counts as smaller than this share of the largest.</summary>
    private const double LeastSize = 1e-6;

    /// <summary>A norm is good enough if it grows by at most e to the first power, and loses at most e to the second in all.</summary>
    private const double GoodGrowth = 2, GoodLoss = 18;

    /// <summary>Checking a quadratic norm costs about n³ / 2 operations at each corner, and guessing a Gramian about 100 n³.</summary>
    private const int MostChecked = 2500, MostGuessed = 640;

    /// <summary>The dense matrices that a check holds at once, and those of a Gramian.</summary>
    private const int CheckMatrices = 5, GramianMatrices = 56;

    /// <summary>The rates to try, times the horizon. The last still leaves a finite bound.</summary>
    private static readonly double[] Growths = [0.25, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 26, 32, 48, 64, 128, 256, 512];

    private readonly double duration;
    private readonly double bytes;

    /// <param name="peaks">The largest magnitude that each state took.</param>
    /// <param name="duration">The horizon.</param>
    /// <param name="bytes">The memory that a search may take.</param>
    public NormSearch(double[] peaks, double duration, double bytes)
    {
        (this.duration, this.bytes) = (duration, bytes);
        var least = peaks.Max() > 0 ? LeastSize * peaks.Max() : 1;
        Sizes = Array.ConvertAll(peaks, peak => Math.Max(peak, least));
    }

    /// <summary>A positive size for each state.</summary>
    public double[] Sizes { get; }

    /// <summary>The logarithm of the factor by which a norm may inflate an error over the horizon.</summary>
    public double Growth(ErrorNorm? norm) => norm is null ? double.PositiveInfinity : Math.Max(0, norm.Rate * duration);

    public ErrorNorm? Find(CentreMatrix matrix, Deadline deadline)
    {
        var (best, least) = (default(ErrorNorm), double.PositiveInfinity);
        foreach (var norm in Candidates(matrix, deadline).OfType<ErrorNorm>())
        {
            deadline.Check();
            var loss = Growth(norm) + Math.Log(norm.Of(Sizes) * norm.Reaches.Select((reach, i) => reach / Sizes[i]).Max());
            if (loss < least)
            {
                (best, least) = (norm, loss);
            }

            if (Growth(best) <= GoodGrowth && least <= GoodLoss)
            {
                break;
            }
        }

        return best;
    }

    private IEnumerable<ErrorNorm?> Candidates(CentreMatrix matrix, Deadline deadline)
    {
        var (piece, n) = (matrix.Piece, matrix.States);
        double[] even = [.. Enumerable.Repeat(1 / Sizes.Max(), n)];
        yield return ErrorNorm.Diagonal(piece, NormKind.Greatest, even);
        yield return ErrorNorm.Diagonal(piece, NormKind.Sum, even);
        yield return ErrorNorm.Diagonal(piece, NormKind.Euclidean, even);

        var balancing = matrix.Balancing(Sizes);
        yield return ErrorNorm.Diagonal(piece, NormKind.Euclidean, balancing);
        yield return ErrorNorm.Diagonal(piece, NormKind.Sum, Array.ConvertAll(balancing, weight => weight * weight));
        yield return ErrorNorm.Diagonal(piece, NormKind.Greatest, Array.ConvertAll(Sizes, size => 1 / size));

        // Where the magnitudes of A make a stable matrix M, the solution w of (1 − T M) w = the sizes has M w < w / T.
        double[] comparison = [.. matrix.Values.Select((value, k) => piece.Mirrors[k] == k ? value : Math.Abs(value))];
        if (SparseSolver.Of(matrix.Pattern, comparison, n, duration, bytes, deadline) is { } solver)
        {
            yield return ErrorNorm.Diagonal(piece, NormKind.Greatest, Array.ConvertAll(solver.Solve(Sizes), size => 1 / size));
        }

        var rates = Array.ConvertAll(Growths, growth => growth / duration);
        var matrixBytes = (double)sizeof(double) * n * n;
        if (n <= MostChecked && CheckMatrices * matrixBytes <= bytes && matrix.Energy(Sizes, Growths[0] / duration) is { } energy)
        {
            yield return ErrorNorm.Quadratic(piece, energy, rates, deadline);
        }

        if (n <= MostGuessed && GramianMatrices * matrixBytes <= bytes && Gramian.Guess(matrix, Sizes, duration, deadline) is { } gramian)
        {
            yield return ErrorNorm.Quadratic(piece, gramian, rates, deadline);
        }
    }
}
