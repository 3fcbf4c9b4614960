namespace Reach.Proofs.Linear;

/// <summary>A place in a matrix.</summary>
internal readonly record struct Place(int Row, int Column);

/// <summary>
/// A linear field over a part of its box. The convex hull of the <see cref="Corners"/> holds A for every input of that part: A is
/// affine in each axis, where each repeat of a curved variable within a factor counts as an axis of its own.
/// </summary>
internal sealed class LinearPiece
{
    /// <summary>So many axes are taken at their two ends in turn. The others are taken as intervals.</summary>
    private const int MostAxes = 5;

    /// <summary>With no coefficient, factor or step above this, <see cref="Arithmetic.Upward.Tiny"/> covers every underflow.</summary>
    public const double Largest = 1e50;

    public LinearPiece(LinearField field, Interval[] inputs)
        : this(field, inputs, field.Ranges(inputs))
    {
    }

    /// <summary>A copy of the inputs keeps a part that has narrower ranges than those from serving their watcher.</summary>
    private LinearPiece(LinearPiece whole, int variable, Interval range)
        : this(whole.Field, [.. whole.Inputs], [.. whole.Curved[..variable], range, .. whole.Curved[(variable + 1)..], .. whole.Straight])
    {
    }

    private LinearPiece(LinearField field, Interval[] inputs, Interval[] ranges)
    {
        (Field, Inputs) = (field, inputs);
        (Curved, Straight) = (ranges[..field.Curved.Length], ranges[field.Curved.Length..]);
        IsModerate = Array.TrueForAll(ranges, range => range.Magnitude <= Largest)
            && Array.TrueForAll(field.Terms, term => term.Coefficient.Range.Magnitude <= Largest)
            && Array.TrueForAll(field.Factors, factor => Gain(factor) <= Largest);

        Dictionary<long, int> places = [];
        List<Place> pattern = [];
        var terms = Array.FindAll(field.Terms, term => term.Column < field.States);
        var placeOf = Array.ConvertAll(terms, term => Find(term.Row, term.Column));
        Pattern = [.. pattern];
        Mirrors = Array.ConvertAll(Pattern, place => places.GetValueOrDefault(((long)place.Column * field.States) + place.Row, -1));
        Corners = [.. FactorCorners(terms).Select(Assemble)];

        // A line's middle and weights add up to at most four times its variable's magnitude.
        double Gain(int[] factor) => factor.Aggregate(1.0, (size, v) => size * (1 + (4 * Curved[v].Magnitude)));

        int Find(int row, int column)
        {
            var key = ((long)row * field.States) + column;
            if (places.TryAdd(key, pattern.Count))
            {
                pattern.Add(new(row, column));
            }

            return places[key];
        }

        Interval[] Assemble(Interval[] factors)
        {
            var entries = new Interval[pattern.Count];
            for (var t = 0; t < terms.Length; t++)
            {
                entries[placeOf[t]] += terms[t].Coefficient.Range * factors[terms[t].Factor];
            }

            return entries;
        }
    }

    public LinearField Field { get; }

    public int States => Field.States;

    public Interval[] Inputs { get; }

    public Interval[] Curved { get; }

    public Interval[] Straight { get; }

    public Line[] Lines => field ??= Line.Of(Field, Inputs, Curved);

    /// <summary>Whether every number is finite and at most <see cref="Largest"/>. Otherwise nothing is proved.</summary>
    public bool IsModerate { get; }

    /// <summary>The places of A that are not structurally 0, each once, by rising row.</summary>
    public Place[] Pattern { get; }

    /// <summary>For each place, the index of its transpose, or −1.</summary>
    public int[] Mirrors { get; }

    /// <summary>Interval matrices, as their entries at the places of <see cref="Pattern"/>.</summary>
    public Interval[][] Corners { get; }

    /// <summary>Whether no entry off the diagonal is ever negative. Then exp(A t) has no negative entry either.</summary>
    public bool IsMetzler => Array.TrueForAll(
        Corners, corner => Enumerable.Range(0, Pattern.Length).All(k => corner[k].Lo >= 0 || Pattern[k].Row == Pattern[k].Column));

    /// <summary>Two parts that share the middle of a curved variable's range.</summary>
    public (LinearPiece Lower, LinearPiece Upper) Halves(int variable)
    {
        var (range, middle) = (Curved[variable], Curved[variable].Middle);
        return (new(this, variable, Interval.Between(range.Lo, middle)), new(this, variable, Interval.Between(middle, range.Hi)));
    }

    /// <summary>The value of each factor at each corner.</summary>
    private IEnumerable<Interval[]> FactorCorners(LinearTerm[] terms)
    {
        var axesOf = Array.ConvertAll(Field.Factors, factor =>
            factor.Select((v, k) => (Variable: v, Repeat: k - Array.IndexOf(factor, v))).ToArray());
        var axes = terms.Select(term => term.Factor).Distinct().SelectMany(factor => axesOf[factor]).Distinct()
            .Where(axis => !Curved[axis.Variable].IsPoint)
            .OrderByDescending(axis => Curved[axis.Variable].Width / Curved[axis.Variable].Magnitude).Take(MostAxes).ToList();
        for (var corner = 0; corner < 1 << axes.Count; corner++)
        {
            Interval At((int Variable, int Repeat) axis) => axes.IndexOf(axis) is >= 0 and var bit
                ? Interval.Point(((corner >> bit) & 1) == 0 ? Curved[axis.Variable].Lo : Curved[axis.Variable].Hi)
                : Curved[axis.Variable];
            yield return Array.ConvertAll(axesOf, factor => factor.Aggregate(Interval.Point(1), (product, axis) => product * At(axis)));
        }
    }
}
