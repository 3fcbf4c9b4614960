using Reach.Proofs.Covers;

namespace Reach.Safety;

/// <summary>
/// A union of intersections of half-spaces, in the making. Joining two uses both up, and moves the smaller into the larger, so
/// a region that was built in a loop takes linear time from either end.
/// </summary>
internal sealed class Clauses
{
    /// <summary>Beyond this many half-spaces in all, each step would take seconds.</summary>
    public const int MostHalfSpaces = 100_000;

    private LinkedList<LinkedList<HalfSpace>> clauses;
    private double size;

    public Clauses(HalfSpace[][] parts)
    {
        clauses = new(parts.Select(clause => new LinkedList<HalfSpace>(clause)));
        size = parts.Sum(clause => clause.Length);
    }

    public static ArgumentException TooMany() =>
        new($"Written as a union of intersections, the region has more than {MostHalfSpaces} half-spaces. Verify its parts one by one.");

    public Clauses Or(Clauses other)
    {
        Grow(size + other.size);
        clauses = Concatenate(clauses, other.clauses);
        return this;
    }

    public Clauses And(Clauses other)
    {
        Grow((size * other.clauses.Count) + (other.size * clauses.Count));

        // A clause is used up where it has one partner, and copied where it has more.
        var (firsts, seconds) = (clauses, other.clauses);
        clauses = new(firsts.SelectMany(first => seconds.Select(second =>
            Concatenate(seconds.Count == 1 ? first : new(first), firsts.Count == 1 ? second : new(second)))));
        return this;
    }

    public HalfSpace[][] ToArray() => [.. clauses.Select(clause => clause.ToArray())];

    private static LinkedList<T> Concatenate<T>(LinkedList<T> first, LinkedList<T> second)
    {
        if (first.Count >= second.Count)
        {
            foreach (var item in second)
            {
                first.AddLast(item);
            }

            return first;
        }

        for (var node = first.Last; node is not null; node = node.Previous)
        {
            second.AddFirst(node.Value);
        }

        return second;
    }

    private void Grow(double total) => size = total <= MostHalfSpaces ? total : throw TooMany();
}
