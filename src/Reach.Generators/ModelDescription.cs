using System.Collections;
using Reach.Generators.Symbolics;

namespace Reach.Generators;

/// <summary>All that emitting a model needs. It holds no Roslyn object and compares by value, so that unrelated edits emit nothing.</summary>
/// <param name="Home">The class to add to.</param>
/// <param name="Signature">How F is called, or null where that is unknown.</param>
/// <param name="Formula">What F computes, or null where it was refused.</param>
/// <param name="Tables">The tables that F read.</param>
internal sealed record ModelDescription(ModelHome Home, ModelSignature? Signature, Formula? Formula, Tables Tables);

/// <summary>The user's class.</summary>
/// <param name="Name">Its plain name.</param>
/// <param name="FullName">Its name in code, from global::.</param>
/// <param name="Namespace">Its namespace in code, or null.</param>
/// <param name="Declarations">The partial declarations that lead to it, outermost first.</param>
/// <param name="KernelsName">A name that is free for the nested class.</param>
/// <param name="CanImport">Whether the short names of the types that kernels use are free in it.</param>
internal sealed record ModelHome(string Name, string FullName, string? Namespace, ValueList<string> Declarations, string KernelsName, bool CanImport);

/// <summary>The sizes of a model and the shape of its F.</summary>
/// <param name="States">The number of states.</param>
/// <param name="Parameters">The number of parameters.</param>
/// <param name="IsDiscrete">Whether F is a map.</param>
/// <param name="Arguments">What F takes, in order.</param>
/// <param name="State">The state record of the named form.</param>
/// <param name="Parameter">The parameter record of the named form.</param>
internal sealed record ModelSignature(int States, int Parameters, bool IsDiscrete, ValueList<ArgumentRole> Arguments, RecordShape? State, RecordShape? Parameter);

internal enum ArgumentRole
{
    Time,
    State,
    Parameters,
    Rates,
}

/// <summary>A record of doubles, built by its constructor or else by an object initializer.</summary>
internal sealed record RecordShape(string FullName, ValueList<string> Members, bool HasConstructor);

/// <summary>The tests of whether the tables that F read have changed, and the private fields that they look at.</summary>
internal sealed record Tables(ValueList<TableCheck> Checks, ValueList<HiddenField> Fields)
{
    public static Tables None { get; } = new(new([]), new([]));
}

/// <summary>A field that the model's class may not name.</summary>
/// <param name="Accessor">The name of the method that reads it.</param>
/// <param name="Owner">Its class, as the runtime names it.</param>
/// <param name="Name">Its name in metadata.</param>
/// <param name="Type">Its type in code.</param>
/// <param name="IsStatic">Whether it is static.</param>
internal sealed record HiddenField(string Accessor, string Owner, string Name, string Type, bool IsStatic);

/// <summary>One test of whether a table still holds what was read.</summary>
/// <param name="Table">The table's name, for the message.</param>
/// <param name="Code">A condition that holds once it has changed; or, with a checksum, a collection of numbers.</param>
/// <param name="Checksum">The <see cref="Fold"/> of that collection, from <see cref="Seed"/>.</param>
internal sealed record TableCheck(string Table, string Code, long? Checksum = null)
{
    /// <summary>Odd, so that a change to one entry always changes the checksum.</summary>
    public const long Multiplier = 1099511628211;

    /// <summary>Not 0, or zeros could be added unseen.</summary>
    public const long Seed = 1;

    // The rotation brings the sign bit down, or two changes of sign would cancel.
    public static long Fold(long sum, double entry) => unchecked((((sum << 23) | (sum >>> 41)) ^ BitConverter.DoubleToInt64Bits(entry)) * Multiplier);
}

/// <summary>An immutable list that compares by its items.</summary>
internal sealed class ValueList<T>(IEnumerable<T> source) : IReadOnlyList<T>
{
    private readonly T[] items = [.. source];

    public int Count => items.Length;

    public T this[int index] => items[index];

    public override bool Equals(object? obj) => obj is ValueList<T> other && items.SequenceEqual(other.items);

    public override int GetHashCode() => items.Length;

    public IEnumerator<T> GetEnumerator() => items.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
