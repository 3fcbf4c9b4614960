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

    /// <summary>A piece's variables are halved at most so often for its norms, and their checks take about so many operations.</summary>
    private const double MostHalvings = 5, MostWork = 1e9;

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
        var (best, maker) = (default(ErrorNorm), default(Func<CentreMatrix, ErrorNorm?>));
        foreach (var make in Makers(deadline))
        {
            deadline.Check();
            if (make(matrix) is { } norm && Loss(norm) < Loss(best))
            {
                (best, maker) = (norm, make);
            }

            if (Growth(best) <= GoodGrowth && Loss(best) <= GoodLoss)
            {
                break;
            }
        }

        var halvings = Math.Min(MostHalvings, Math.Log2(MostWork / (Math.Pow(matrix.States, 3) * matrix.Piece.Corners.Length)));
        return best is null ? null : Halve(best, maker!, halvings, deadline);
    }

    /// <summary>For each curved variable, how much its range moves the rates.</summary>
    public double[] Blames(LinearPiece piece, ErrorNorm? norm)
    {
        var blames = new double[piece.Curved.Length];
        foreach (var term in piece.Field.Terms.Where(term => term.Factor > 0))
        {
            var factor = piece.Field.Factors[term.Factor];
            var size = factor.Aggregate(Math.Abs(term.Coefficient.High), (product, v) => product * piece.Curved[v].Magnitude);
            size *= (norm?.Weights[term.Row] ?? (1 / Sizes[term.Row])) * (term.Column < piece.States ? Sizes[term.Column] : 1);
            Array.ForEach(factor, v => blames[v] += size > 0 ? size * piece.Curved[v].Width / piece.Curved[v].Magnitude : 0);
        }

        return blames;
    }

    /// <summary>The logarithm of the factor by which a norm may overstate an error in the end.</summary>
    private double Loss(ErrorNorm? norm) => norm is null
        ? double.PositiveInfinity
        : Growth(norm) + Math.Log(norm.Of(Sizes) * norm.Reaches.Select((reach, i) => reach / Sizes[i]).Max());

    /// <summary>Gives parts of the piece norms of their own, of the same make, for as long as that gains.</summary>
    private ErrorNorm Halve(ErrorNorm whole, Func<CentreMatrix, ErrorNorm?> make, double halvings, Deadline deadline)
    {
        var blames = Growth(whole) > GoodGrowth && halvings >= 1 ? Blames(whole.Piece, whole) : [];
        if (blames.Length == 0 || !(blames.Max() > 0))
        {
            return whole;
        }

        var joined = ErrorNorm.Halved(whole.Piece, Array.IndexOf(blames, blames.Max()), half =>
        {
            deadline.Check();
            var norm = make(new(half));
            return Growth(norm) < Growth(whole) ? Halve(norm!, make, halvings - 1, deadline) : norm;
        });
        return Loss(joined) < Loss(whole) ? joined! : whole;
    }

    private Func<CentreMatrix, ErrorNorm?>[] Makers(Deadline deadline)
    {
        var n = Sizes.Length;
        double[] even = [.. Enumerable.Repeat(1 / Sizes.Max(), n)], rates = Array.ConvertAll(Growths, growth => growth / duration);
        var matrices = bytes / ((double)sizeof(double) * n * n);
        var canGuess = n <= MostGuessed && matrices >= GramianMatrices;
        return
        [
            matrix => ErrorNorm.Diagonal(matrix.Piece, NormKind.Greatest, even),
            matrix => ErrorNorm.Diagonal(matrix.Piece, NormKind.Euclidean, even),
            matrix => ErrorNorm.Diagonal(matrix.Piece, NormKind.Sum, even),
            matrix => ErrorNorm.Diagonal(matrix.Piece, NormKind.Euclidean, matrix.Balancing(Sizes)),
            matrix => ErrorNorm.Diagonal(matrix.Piece, NormKind.Sum, Array.ConvertAll(matrix.Balancing(Sizes), weight => weight * weight)),
            matrix => ErrorNorm.Diagonal(matrix.Piece, NormKind.Greatest, Array.ConvertAll(Sizes, size => 1 / size)),
            matrix => Quadratic(matrix, n <= MostChecked && matrices >= CheckMatrices ? matrix.Energy(Sizes, rates[0]) : null),
            matrix => Comparison(matrix, deadline),
            matrix => Quadratic(matrix, canGuess ? Gramian.Guess(matrix, Sizes, duration, deadline) : null),
        ];

        ErrorNorm? Quadratic(CentreMatrix matrix, double[]? form) =>
            form is null ? null : ErrorNorm.Quadratic(matrix.Piece, form, rates, deadline);
    }

    /// <summary>Where the magnitudes of A make a stable matrix M, the solution w of (1 − T M) w = the sizes has M w below w / T.</summary>
    private ErrorNorm? Comparison(CentreMatrix matrix, Deadline deadline)
    {
        double[] magnitudes = [.. matrix.Values.Select((value, k) => matrix.Piece.Mirrors[k] == k ? value : Math.Abs(value))];
        return SparseSolver.Of(matrix.Pattern, magnitudes, matrix.States, duration, bytes, deadline) is { } solver
            ? ErrorNorm.Diagonal(matrix.Piece, NormKind.Greatest, Array.ConvertAll(solver.Solve(Sizes), size => 1 / size))
            : null;
    }
}
