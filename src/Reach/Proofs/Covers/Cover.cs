namespace Reach.Proofs.Covers;

/// <summary>
/// Pieces among which each entry takes its greatest value over the input box. They start as that box, or as its
/// <see cref="Corners"/>. A piece leaves only by being replaced with its halves or a slab around it, or by being retired, which
/// keeps its bounds. So the greatest bound over all pieces holds for the whole box, whatever was asked and whenever work stops.
/// </summary>
internal sealed class Cover
{
    private readonly Field field;
    private readonly Objectives objectives;
    private readonly HashSet<Piece> open;
    private readonly double[] retired;
    private List<Interval[]> roots;
    private double retiredUntil = double.PositiveInfinity;

    public Cover(Field field, Objectives objectives)
    {
        (this.field, this.objectives) = (field, objectives);
        roots = [field.Inputs];
        open = [Piece.Unbounded(field.Inputs, objectives.Entries)];
        retired = [.. Enumerable.Repeat(double.NegativeInfinity, objectives.Entries)];
    }

    /// <summary>The pieces that are not retired, in no order.</summary>
    public IReadOnlyCollection<Piece> Open => open;

    /// <summary>Every trajectory from the whole box is bounded before this time.</summary>
    public double BoundedUntil => open.Select(piece => piece.BoundedUntil).Append(retiredUntil).Min();

    /// <summary>Replaces a piece with those of its halves that are not empty.</summary>
    public Piece[] Halve(Piece piece, int input)
    {
        var (lower, upper) = piece.Halves(input);
        var halves = Array.FindAll([lower, upper], half => !half.IsEmpty);
        open.UnionWith(halves);
        open.Remove(piece);
        return halves;
    }

    /// <summary>Replaces a piece with a slab around it, or returns null if that slab would leave the box or slant a parameter.</summary>
    /// <remarks>
    /// The field is lowered for its box alone, and kinks are fitted on the promise that each parameter is its own variable.
    /// </remarks>
    public Piece? Turn(Piece piece, int state, double[] slopes)
    {
        if (state >= field.States || !Array.TrueForAll(slopes, double.IsFinite))
        {
            return null;
        }

        var turned = piece.Turned(state, slopes);
        var (range, whole) = (turned.Inputs[state], field.Inputs[state]);
        if (!range.IsFinite || range.Lo < whole.Lo || range.Hi > whole.Hi)
        {
            return null;
        }

        open.Add(turned);
        open.Remove(piece);
        return turned;
    }

    public void Retire(Piece piece)
    {
        Raise(retired, piece.Uppers);
        retiredUntil = Math.Min(retiredUntil, piece.BoundedUntil);
        open.Remove(piece);
    }

    /// <summary>Starts afresh from the corners of the whole box, with those of these inputs pinned whose signs a survey proves.</summary>
    public Piece[] Pin(SlopeSurvey survey, int[] inputs)
    {
        var isOfAll = ReferenceEquals(survey.Inputs, field.Inputs) && survey.Until >= objectives.Windows[^1].Hi;
        if (!isOfAll || !survey.IsComplete || !objectives.AreSingleStates)
        {
            throw new InvalidOperationException("This survey is of another problem. This is a fault in Reach: please report it.");
        }

        roots = Corners.Of(survey, field.States, inputs);
        return Reunite();
    }

    /// <summary>Undoes all splits. Each new piece has the bounds that hold for the whole box.</summary>
    public Piece[] Reunite()
    {
        Piece[] pieces = [.. roots.Select(root => Piece.Of(this, root, retired.Length))];
        open.Clear();
        open.UnionWith(pieces);
        Array.Fill(retired, double.NegativeInfinity);
        retiredUntil = double.PositiveInfinity;
        return pieces;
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
