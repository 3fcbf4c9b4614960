using Microsoft.CodeAnalysis;

namespace Reach.Generators.Reading.Values;

/// <summary>The memory of an array or list. Its cells are made on first use.</summary>
internal sealed class Block(Value initial, Birth birth)
{
    private Cell?[] cells = [];

    public Cell this[int index]
    {
        get
        {
            if (index >= cells.Length)
            {
                Array.Resize(ref cells, Math.Max(index + 1, 2 * cells.Length));
            }

            return cells[index] ??= new Cell(initial, birth);
        }
    }
}

/// <summary>An array, a span or an immutable collection: a stretch of a block.</summary>
internal sealed class View(Block block, int start, int length) : Value
{
    public int Length => length;

    /// <summary>The length of each dimension. Entries are row-major.</summary>
    public int[] Shape { get; init; } = [length];

    /// <summary>Whether a write through IList throws.</summary>
    public bool IsReadOnly { get; private init; }

    /// <summary>The real type of the entries, where an array is held as one of a base type.</summary>
    public ITypeSymbol? ActualEntryType { get; private init; }

    public IEnumerable<Cell> Cells => Enumerable.Range(0, length).Select(index => this[index]);

    public Cell this[int index] => block[start + index];

    public static Refusal Covariant() =>
        Refusal.Unsupported("the array was made for a derived type, so this may throw. Make it with the type that it is used as.");

    /// <summary>This array, held as one of a base type of <paramref name="entryType"/> if that is given.</summary>
    public View Widened(ITypeSymbol? entryType) => entryType is null || ActualEntryType is not null
        ? this
        : new(block, start, length) { Shape = Shape, ActualEntryType = entryType };

    public View AsReadOnly() => new(block, start, length) { IsReadOnly = true };

    public View Slice(int from, int count) => from >= 0 && count >= 0 && count <= length - from
        ? new View(block, start + from, count)
        : throw Thrown.OutOfRange(FormattableString.Invariant($"entries {from}..{(long)from + count}"), length);
}

/// <summary>A List, which holds the first <paramref name="count"/> entries of its block.</summary>
internal sealed class GrowingList(Block block, Cell count, Cell version) : Value
{
    public Block Block => block;

    public Cell Count => count;

    /// <summary>Gets a new value at each change, since a List's enumerator throws after one.</summary>
    public Cell Version => version;

    /// <summary>Whether a write through IList throws.</summary>
    public bool IsReadOnly { get; private init; }

    public GrowingList AsReadOnly() => new(block, count, version) { IsReadOnly = true };
}

/// <summary>A Dictionary, as a list of pairs of a key and a value.</summary>
internal sealed class Lookup(GrowingList entries) : Value
{
    public GrowingList Entries => entries;
}

/// <summary>A lazy sequence, from LINQ or an iterator.</summary>
internal sealed class Sequence(Func<IEnumerable<Value>> items, bool isStatic) : Value
{
    public IEnumerable<Value> Items => items();

    /// <summary>Whether a static initializer made it.</summary>
    public bool IsStatic => isStatic;

    /// <summary>The entries that F has taken from a static one, or null.</summary>
    public List<Value>? Seen { get; set; }

    /// <summary>Whether F has found that no more follow.</summary>
    public bool HasEnded { get; set; }
}
