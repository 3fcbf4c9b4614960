using Reach.Intervals;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;

namespace Reach.Proofs.Linear;

/// <summary>
/// The sources over one step, as rows of blocks, one block for each power of τ. Cut off at any order, those rows miss a
/// source by at most the radii of its coefficients plus the coefficients that are left out, since τ is in [0, 1].
/// </summary>
internal sealed class Forcing : IDisposable
{
    private const int Orders = SignalSeries.Order + 1;

    private readonly LinearPiece piece;
    private readonly SignalSeries signals;
    private readonly (int Row, int Source, double Size)[] terms;
    private readonly (double Centre, double Slope)[] coefficients;
    private readonly double[] misses;
    private double length;

    public Forcing(LinearPiece piece, Deadline deadline)
    {
        var (field, n) = (piece.Field, piece.States);
        (this.piece, signals) = (piece, new(field.Signals));
        var gains = Array.ConvertAll(field.Factors, factor => new Multiplier(ChebyshevBasis.Constant, factor, piece.Lines, deadline).Gain);
        terms = [.. field.Terms.Where(term => term.Column >= n)
            .Select(term => (term.Row, term.Column - n, Rounding.MultiplyUp(term.Coefficient.Range.Magnitude, gains[term.Factor])))];
        coefficients = new (double, double)[field.Sources.Length * Orders];
        misses = new double[field.Sources.Length * Orders];
    }

    public void Dispose() => signals.Dispose();

    public void Enclose(Interval step)
    {
        signals.Enclose(step);
        length = step.Width;
        foreach (var (index, (signal, straight)) in piece.Field.Sources.Index())
        {
            var range = straight < 0 ? 1 : piece.Straight[straight];
            double radii = 0, dropped = 0;
            for (var k = Orders - 1; k >= 0; k--)
            {
                Ball(signals[signal][k] * Interval.Point(range.Middle), out var centre);
                Ball(signals[signal][k] * Interval.Point(range.Radius), out var slope);
                coefficients[(index * Orders) + k] = (centre, slope);
                misses[(index * Orders) + k] = dropped;
                dropped += Math.Abs(centre) + Math.Abs(slope);
            }

            for (var k = 0; k < Orders; k++)
            {
                misses[(index * Orders) + k] = Up(misses[(index * Orders) + k] + radii);
            }

            void Ball(Interval value, out double middle)
            {
                middle = value.Middle;
                radii += value.IsFinite ? value.Radius : double.NaN;
            }
        }
    }

    /// <summary>A source's coefficient of τᵏ in column 0, and in its straight variable's column.</summary>
    public (double Centre, double Slope) this[int source, int k] => k < Orders ? coefficients[(source * Orders) + k] : default;

    /// <summary>Writes the sources' rows for τᵏ. They have no other entries, so the rest of each row stays 0.</summary>
    public void Write(int k, Block block)
    {
        var sources = piece.Field.Sources;
        for (var source = 0; source < sources.Length; source++)
        {
            var row = block.Numbers(piece.States + source);
            row[1 + sources[source].Straight] = this[source, k].Slope;
            row[0] = this[source, k].Centre;
        }
    }

    /// <summary>Adds the integral over the step of what each rate misses where the sources end at an order, to nearest.</summary>
    public void AddMisses(int order, double[] errors)
    {
        foreach (var (row, source, size) in terms)
        {
            errors[row] += misses[(source * Orders) + Math.Min(order, Orders - 1)] * size * length;
        }
    }
}
