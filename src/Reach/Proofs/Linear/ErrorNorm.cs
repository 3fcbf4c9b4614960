using System.Runtime.CompilerServices;
using Reach.Intervals;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;

namespace Reach.Proofs.Linear;

/// <summary>How the weighted entries of a vector make up its norm. Each kind is at least the one before.</summary>
internal enum NormKind
{
    Greatest,
    Euclidean,
    Sum,
}

/// <summary>
/// Says that each A of a piece has a norm in which ‖exp(A t) e‖ ≤ exp(Rate × t) ‖e‖ for every t ≥ 0, and which has these weights
/// and reaches. The rate bounds the logarithmic norm, which is convex in A, so it is enough to bound it at the piece's corners.
/// Weights and matrices are guesses: any that pass the checks here give a true bound.
/// </summary>
internal sealed class ErrorNorm
{
    /// <summary>Weights stay within this factor of 1, so that their squares and quotients are normal numbers.</summary>
    private const double WidestWeight = 1e100;

    /// <summary>Covers the underflow of all the squares in a sum.</summary>
    private const double LeastSquare = 1e-300;

    private readonly NormKind kind;

    private ErrorNorm(LinearPiece piece, NormKind kind, double[] weights, double[] reaches, double rate) =>
        (Piece, this.kind, Weights, Reaches, Rate) = (piece, kind, weights, reaches, rate);

    public LinearPiece Piece { get; }

    public double Rate { get; }

    /// <summary>The norm of a vector is at most the plain norm of its entries times these.</summary>
    public double[] Weights { get; }

    /// <summary>Each entry of a vector is at most its norm times this.</summary>
    public double[] Reaches { get; }

    /// <summary>
    /// The plain norm of W e, for a diagonal W. With B = W A W⁻¹, its logarithmic norm is the greatest row sum, or column sum,
    /// of B with magnitudes off the diagonal. For the Euclidean norm, Gershgorin's theorem bounds that of (B + Bᵀ) / 2 likewise.
    /// </summary>
    public static ErrorNorm? Diagonal(LinearPiece piece, NormKind kind, double[] weights)
    {
        if (!piece.IsModerate || !AreModerate(weights))
        {
            return null;
        }

        var (pattern, mirrors) = (piece.Pattern, piece.Mirrors);
        var rate = double.NegativeInfinity;
        foreach (var corner in piece.Corners)
        {
            Interval Scaled(int k) => corner[k] * Interval.Point(weights[pattern[k].Row]) / Interval.Point(weights[pattern[k].Column]);
            var sums = new double[piece.States];
            void Add(int line, double value) => sums[line] = Rounding.AddUp(sums[line], value);
            for (var k = 0; k < pattern.Length; k++)
            {
                var (row, column) = pattern[k];
                if (row == column)
                {
                    Add(row, corner[k].Hi);
                }
                else if (kind != NormKind.Euclidean)
                {
                    Add(kind == NormKind.Greatest ? row : column, Scaled(k).Magnitude);
                }
                else if (mirrors[k] < k)
                {
                    var symmetric = (mirrors[k] < 0 ? Scaled(k) : Scaled(k) + Scaled(mirrors[k])) * 0.5;
                    Add(row, symmetric.Magnitude);
                    Add(column, symmetric.Magnitude);
                }
            }

            rate = sums.Aggregate(rate, Math.Max);
        }

        var reaches = Array.ConvertAll(weights, weight => Rounding.DivideUp(1, weight));
        return double.IsFinite(rate) ? new(piece, kind, weights, reaches, rate) : null;
    }

    /// <summary>The norm √(eᵀ P e), with the first of some rising rates that is proved for it.</summary>
    /// <param name="piece">The piece.</param>
    /// <param name="form">P, row after row. Only its upper triangle is read.</param>
    /// <param name="rates">The rates to try.</param>
    /// <param name="deadline">When to stop.</param>
    public static ErrorNorm? Quadratic(LinearPiece piece, double[] form, double[] rates, Deadline deadline)
    {
        var quadratic = new QuadraticForm(form, piece.States);
        if (!piece.IsModerate || quadratic.Reaches(deadline) is not { } reaches)
        {
            return null;
        }

        // P is positive definite, so a rate that holds at one corner leaves every higher rate true there.
        var rate = double.NegativeInfinity;
        foreach (var corner in piece.Corners)
        {
            var holds = quadratic.Growth(piece.Pattern, corner, deadline);
            rate = rates.Where(trial => trial >= rate).FirstOrDefault(holds, double.NaN);
        }

        var weights = quadratic.Weights();
        return double.IsFinite(rate) && AreModerate(weights) ? new(piece, NormKind.Euclidean, weights, reaches, rate) : null;
    }

    /// <summary>Joins the norms of a piece's two halves. The parameters are constant, so a trajectory keeps to one of them.</summary>
    public static ErrorNorm? Halved(LinearPiece piece, int variable, Func<LinearPiece, ErrorNorm?> find)
    {
        var halves = piece.Halves(variable);
        if (!piece.IsModerate || find(halves.Lower) is not { } lower || find(halves.Upper) is not { } upper
            || lower.Piece != halves.Lower || upper.Piece != halves.Upper)
        {
            return null;
        }

        double[] weights = [.. lower.Weights.Zip(upper.Weights, Math.Max)], reaches = [.. lower.Reaches.Zip(upper.Reaches, Math.Max)];
        return new(piece, lower.kind > upper.kind ? lower.kind : upper.kind, weights, reaches, Math.Max(lower.Rate, upper.Rate));
    }

    /// <summary>An upper bound on the norm of every vector whose entries are at most these in magnitude. It is NaN if one is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Of(ReadOnlySpan<double> box)
    {
        var weights = Weights;
        double greatest = 0, sum = 0, squares = 0;
        for (var i = 0; i < weights.Length; i++)
        {
            var size = box[i] * weights[i];
            greatest = double.MaxNative(greatest, size);
            sum += size;
            squares += size * size;
        }

        return double.IsNaN(sum) ? sum : Up(kind switch
        {
            NormKind.Greatest => greatest,
            NormKind.Sum => sum,
            _ => Math.Sqrt(squares + LeastSquare),
        });
    }

    private static bool AreModerate(double[] weights) =>
        Array.TrueForAll(weights, weight => weight is >= 1 / WidestWeight and <= WidestWeight);
}
