namespace Reach.Generators.Reading.Values;

/// <summary>What some code found in the cells that it read. While none has changed, it does not matter when that code runs.</summary>
internal sealed class ReadSet(Budget budget)
{
    private readonly Dictionary<Cell, Value> contents = [];

    public void Add(Cell cell)
    {
        if (!contents.ContainsKey(cell))
        {
            contents[cell] = cell.Content;
        }
    }

    /// <summary>Refuses the model, with this advice, if a cell holds something else by now.</summary>
    public void RequireUnchanged(string advice)
    {
        budget.Spend(contents.Count);
        if (contents.Any(read => !Value.Same(read.Key.Content, read.Value)))
        {
            throw Refusal.Unsupported(advice);
        }
    }
}
