namespace Reach.Proofs.Covers;

/// <summary>
/// A box or a slab of inputs, which holds a part of the whole box that it answers for. Its upper bound on each entry holds for
/// every trajectory from that part.
/// </summary>
internal sealed class Piece
{
    private readonly double[] uppers;

    // The slabs that it was turned from. The part that it answers for lies in each of them.
    private readonly Slant[] earlier = [];

    private Piece(Interval[] inputs, double[] uppers) => (Inputs, this.uppers) = (inputs, uppers);

    private Piece(Interval[] inputs, double[] uppers, Slant slant, Slant[] earlier)
        : this(inputs, uppers)
    {
        (Slant, this.earlier) = (slant, earlier);
        IsEmpty = !Array.TrueForAll(earlier, other => slant.Meets(other, inputs));
        inputs[slant.State] = slant.Range(inputs);
    }

    /// <summary>Whether it is proved to answer for no input at all.</summary>
    public bool IsEmpty { get; }

    /// <summary>A box that holds the piece. No other piece has the same array.</summary>
    public Interval[] Inputs { get; }

    public Slant? Slant { get; }

    /// <summary>Each entry's bound; infinite where none is proved.</summary>
    public ReadOnlySpan<double> Uppers => uppers;

    public bool IsBounded => !Uppers.Contains(double.PositiveInfinity);

    /// <summary>Some enclosure has held every trajectory from it before this time.</summary>
    public double BoundedUntil { get; private set; } = double.NegativeInfinity;

    public static Piece Unbounded(Interval[] inputs, int entries) => new(inputs, [.. Enumerable.Repeat(double.PositiveInfinity, entries)]);

    /// <summary>A part of a cover's box, with the bounds that hold for all of that box.</summary>
    public static Piece Of(Cover cover, Interval[] inputs, int entries)
    {
        var uppers = new double[entries];
        cover.Gather(uppers);
        return new(inputs, uppers) { BoundedUntil = cover.BoundedUntil };
    }

    /// <summary>What halving an input halves: its range, or the offsets of a slanted state.</summary>
    public Interval Span(int input) => input == Slant?.State ? Slant.Offsets : Inputs[input];

    /// <summary>Two closed halves that share their middle, so together they are the whole. What holds for it holds for each.</summary>
    public (Piece Lower, Piece Upper) Halves(int input)
    {
        var span = Span(input);
        return (Part((span.Lo, span.Middle)), Part((span.Middle, span.Hi)));

        Piece Part(Interval half)
        {
            Interval[] inputs = [.. Inputs];
            inputs[input] = half;
            var slant = input == Slant?.State ? Slant with { Offsets = half } : Slant;
            var part = slant is null ? new Piece(inputs, [.. uppers]) : new Piece(inputs, [.. uppers], slant, earlier);
            part.BoundedUntil = BoundedUntil;
            return part;
        }
    }

    /// <summary>A slab with these slopes that holds this piece, and answers for the same part.</summary>
    public Piece Turned(int state, double[] slopes)
    {
        var isSame = Slant?.State == state;
        var present = isSame ? Slant! : new(state, new double[Inputs.Length], Inputs[state]);
        Slant[] slabs = isSame ? [.. earlier, present] : [present];
        return new([.. Inputs], [.. uppers], present.Turn(slopes, Inputs), slabs) { BoundedUntil = BoundedUntil };
    }

    /// <summary>Keeps the lesser of each bound and the one that was collected for this piece.</summary>
    public void Tighten(BoundCollector collector)
    {
        if (!ReferenceEquals(collector.Inputs, Inputs))
        {
            throw new InvalidOperationException("These bounds belong to another piece. This is a fault in Reach: please report it.");
        }

        BoundedUntil = Math.Max(BoundedUntil, collector.Passed);
        for (var entry = 0; entry < uppers.Length; entry++)
        {
            uppers[entry] = Math.Min(uppers[entry], collector.Proved(entry));
        }
    }
}
