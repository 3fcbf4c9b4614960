namespace Reach.Generators.Reading.Values;

/// <summary>Something that can be read and assigned. As a value, it is a C# ref.</summary>
internal abstract class Place : Value;

/// <summary>A variable. Only <see cref="Paths"/> changes it.</summary>
/// <param name="content">What it holds at first.</param>
/// <param name="birth">The epoch in which it was made, or <see cref="Static"/>.</param>
internal sealed class Cell(Value content, int birth) : Place
{
    /// <summary>The birth of whatever a static initializer makes.</summary>
    public const int Static = -1;

    public Value Content { get; set; } = content;

    public int Birth => birth;

    public bool StartsUnassigned { get; } = content == Unassigned;
}

/// <summary>One of the <paramref name="count"/> slots of the struct in another place.</summary>
internal sealed class Slot(Value owner, int index, int count) : Place
{
    public Value Owner => owner;

    public int Index => index;

    public Aggregate Replace(Value whole, Value item)
    {
        Value[] items = [.. whole == Unset ? Enumerable.Repeat(Unset, count) : ((Aggregate)whole).Items];
        items[index] = item;
        return new Aggregate(items);
    }
}

/// <summary>A property or indexer whose receiver and arguments have been evaluated.</summary>
internal sealed class Accessor(Func<Value> get, Action<Value> set) : Place
{
    public Value Get() => get();

    public void Set(Value value) => set(value);
}
