namespace Reach.Proofs.Covers;

/// <summary>A part of the input box, with an upper bound on each entry that holds for every trajectory from it.</summary>
internal sealed class Piece
{
    private readonly double[] uppers;

    private Piece(Interval[] inputs, double[] uppers) => (Inputs, this.uppers) = (inputs, uppers);

    public Interval[] Inputs { get; }

    /// <summary>Each entry's bound; infinite where none is proved.</summary>
    public ReadOnlySpan<double> Uppers => uppers;

    public bool IsBounded => !Uppers.Contains(double.PositiveInfinity);

    public static Piece Unbounded(Interval[] inputs, int entries) => new(inputs, [.. Enumerable.Repeat(double.PositiveInfinity, entries)]);

    /// <summary>Two closed halves that share their middle, so together they are the whole. What holds for it holds for each.</summary>
    public (Piece Lower, Piece Upper) Halves(int input)
    {
        Interval[] lower = [.. Inputs], upper = [.. Inputs];
        lower[input] = (Inputs[input].Lo, Inputs[input].Middle);
        upper[input] = (Inputs[input].Middle, Inputs[input].Hi);
        return (new(lower, [.. uppers]), new(upper, [.. uppers]));
    }

    /// <summary>Keeps the lesser of each bound and the one that was collected for this piece.</summary>
    public void Tighten(BoundCollector collector)
    {
        if (!ReferenceEquals(collector.Inputs, Inputs))
        {
            throw new InvalidOperationException("These bounds belong to another piece. This is a fault in Reach: please report it.");
        }

        for (var entry = 0; entry < uppers.Length; entry++)
        {
            uppers[entry] = Math.Min(uppers[entry], collector.Proved(entry));
        }
    }
}

/// <summary>
/// Pieces whose union is the input box. A piece leaves only by being replaced with its halves, or by being retired, which
/// keeps its bounds. So the greatest bound over all pieces holds for the whole box, whatever was asked and whenever work stops.
/// </summary>
internal sealed class Cover
{
    private readonly HashSet<Piece> open;
    private readonly double[] retired;

    public Cover(Field field, Objectives objectives)
    {
        open = [Piece.Unbounded(field.Inputs, objectives.Entries)];
        retired = [.. Enumerable.Repeat(double.NegativeInfinity, objectives.Entries)];
    }

    /// <summary>The pieces that are not retired, in no order.</summary>
    public IReadOnlyCollection<Piece> Open => open;

    public (Piece Lower, Piece Upper) Halve(Piece piece, int input)
    {
        var (lower, upper) = piece.Halves(input);
        open.Add(lower);
        open.Add(upper);
        open.Remove(piece);
        return (lower, upper);
    }

    public void Retire(Piece piece)
    {
        Raise(retired, piece.Uppers);
        open.Remove(piece);
    }

    /// <summary>Writes each entry's bound over the whole box.</summary>
    public void Gather(Span<double> uppers)
    {
        retired.CopyTo(uppers);
        foreach (var piece in open)
        {
            Raise(uppers, piece.Uppers);
        }
    }

    private static void Raise(Span<double> target, ReadOnlySpan<double> values)
    {
        for (var entry = 0; entry < target.Length; entry++)
        {
            target[entry] = Math.Max(target[entry], values[entry]);
        }
    }
}
