using System.ComponentModel;
using System.Reflection;

namespace Reach.CompilerServices;

/// <summary>
/// Holds the static values that F reads against those that were compiled into its model. Where all agree, F computes what
/// the generator read, however they came about. For generated code only: not for use, and it may change with the generator.
/// </summary>
/// <param name="initialize">Runs the static constructors that F can set off, since one may write to another type's table.</param>
/// <param name="members">The fields to read, and the methods that give a Memory's array or a comparer.</param>
/// <param name="types">The types that objects must have.</param>
/// <param name="texts">Strings and names.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class StaticCheck(Action initialize, MemberInfo?[] members, Type?[] types, string[] texts)
{
    private readonly Dictionary<int, MethodInfo> pins = [];

    /// <summary>Notes which methods the look-alike delegates run. Call it once, before any code can have swapped them.</summary>
    /// <param name="expected">The list that <see cref="FindChanged"/> gets.</param>
    /// <exception cref="ReachException">A value cannot be read.</exception>
    public void Pin(ReadOnlySpan<long> expected) => Compare(expected, isPinning: true);

    /// <summary>Names the first static field whose value is not as expected, or returns null.</summary>
    /// <param name="expected">For each field: the text that names it, its member, and its value.</param>
    /// <exception cref="ReachException">A value cannot be read.</exception>
    public string? FindChanged(ReadOnlySpan<long> expected) => Compare(expected, isPinning: false);

    private string? Compare(ReadOnlySpan<long> expected, bool isPinning)
    {
        var comparison = new StaticComparison(expected, members, types, texts, pins, isPinning);
        try
        {
            initialize();
            return comparison.FindChanged();
        }
        catch (Exception error) when (error is not (ReachException or OutOfMemoryException))
        {
            var subject = comparison.Subject is { } name ? $"'{name}'" : "The static state that F reads";
            throw new ReachException($"{subject} cannot be checked against the model: {error.GetBaseException().Message}", error);
        }
    }
}
