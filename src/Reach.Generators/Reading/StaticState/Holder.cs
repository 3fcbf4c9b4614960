using Microsoft.CodeAnalysis;

namespace Reach.Generators.Reading.StaticState;

/// <summary>The way from a static field to a value.</summary>
/// <param name="Symbol">The field, property or variable that holds the value itself, or null if it is an entry or an item.</param>
/// <param name="Writable">The last place on the way that C# would let other code write to, or null.</param>
internal sealed record Holder(ISymbol? Symbol, WritablePlace? Writable)
{
    public static bool IsMutableStruct(ITypeSymbol type) =>
        type is { TypeKind: TypeKind.Struct, IsReadOnly: false, SpecialType: SpecialType.None };

    /// <summary>The way on into a collection.</summary>
    public Holder Inside(ITypeSymbol collection) => collection.Name is "ImmutableArray" or "ImmutableList"
        ? this with { Symbol = null }
        : new(null, new WritablePlace(Symbol, IsVariable: false, Writable));

    /// <summary>The way on into a captured variable, or into a delegate's own object.</summary>
    public Holder Captured(ISymbol? variable, ITypeSymbol type) =>
        new Holder(variable, variable is null ? Writable : new(variable, IsVariable: true, Writable)).InVariable(type);

    /// <summary>The way on into a box or a variable, where a struct's own methods can change it with no assignment in sight.</summary>
    public Holder InVariable(ITypeSymbol type) =>
        IsMutableStruct(type) ? this with { Writable = new(null, IsVariable: true, Writable) } : this;
}

/// <summary>A captured variable, or else the entries of a symbol's collection. With no symbol, any code may write there.</summary>
internal sealed record WritablePlace(ISymbol? Symbol, bool IsVariable, WritablePlace? Previous);
