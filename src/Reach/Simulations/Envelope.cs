using Reach.Models;

namespace Reach.Simulations;

/// <summary>
/// An order of the states that keeps the entries of ∂f/∂x near the diagonal, by the reverse Cuthill-McKee rule. Row i and
/// column i then start at <see cref="First"/>[i], and elimination fills in nothing outside them.
/// </summary>
internal sealed class Envelope
{
    /// <summary>A state with more neighbours than this, times the root of n, is a hub. Placed last, it widens only one row.</summary>
    private const double HubDegree = 4;

    private Envelope(Tape tape)
    {
        var n = tape.States;
        var neighbours = Neighbours(tape);
        Order = Arrange(neighbours);
        Places = new int[n];
        for (var place = 0; place < n; place++)
        {
            Places[Order[place]] = place;
        }

        First = new int[n];
        Starts = new long[n + 1];
        for (var i = 0; i < n; i++)
        {
            First[i] = neighbours[Order[i]].Select(state => Places[state]).Append(i).Min();
            Starts[i + 1] = Starts[i] + i - First[i];
        }

        for (var i = 0; i < n && Entries <= MostEntries; i++)
        {
            for (var j = First[i]; j < i; j++)
            {
                Products += 2 + (2 * (j - Math.Max(First[i], First[j])));
            }
        }
    }

    /// <summary>The most entries that are ever factored. It keeps a worker's factors under 50 MB.</summary>
    public static int MostEntries => 1 << 17;

    /// <summary>The state at each place.</summary>
    public int[] Order { get; }

    /// <summary>The place of each state.</summary>
    public int[] Places { get; }

    public int[] First { get; }

    /// <summary>How many entries lie left of the diagonal in the rows before each.</summary>
    public long[] Starts { get; }

    public long Entries => Order.Length + (2 * Starts[^1]);

    /// <summary>The multiplications of one elimination, where there are no more than <see cref="MostEntries"/>.</summary>
    public long Products { get; }

    public static Envelope Of(Model model) => model.Derived(static m => new Envelope(m.Tape));

    private static HashSet<int>[] Neighbours(Tape tape)
    {
        HashSet<int>[] neighbours = [.. Enumerable.Range(0, tape.States).Select(_ => new HashSet<int>())];
        foreach (var (row, column, _) in tape.Slopes)
        {
            if (column < tape.States && column != row)
            {
                neighbours[row].Add(column);
                neighbours[column].Add(row);
            }
        }

        return neighbours;
    }

    private static int[] Arrange(HashSet<int>[] neighbours)
    {
        var n = neighbours.Length;
        List<int> order = [.. Enumerable.Range(0, n).Where(state => neighbours[state].Count > HubDegree * Math.Sqrt(n))];
        HashSet<int> placed = [.. order];
        for (var state = 0; state < n; state++)
        {
            if (!placed.Contains(state))
            {
                // A first search ends at a far corner, from which the levels of a second are narrow.
                var scouted = Search(state, neighbours, placed);
                placed.ExceptWith(scouted);
                order.AddRange(Search(scouted[^1], neighbours, placed));
            }
        }

        order.Reverse();
        return [.. order];
    }

    /// <summary>Places all that is connected to a state, breadth first, and those with few neighbours first.</summary>
    private static List<int> Search(int start, HashSet<int>[] neighbours, HashSet<int> placed)
    {
        List<int> found = [start];
        placed.Add(start);
        for (var next = 0; next < found.Count; next++)
        {
            found.AddRange(neighbours[found[next]].Where(placed.Add).OrderBy(state => neighbours[state].Count));
        }

        return found;
    }
}
