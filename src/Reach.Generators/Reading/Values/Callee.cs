using Microsoft.CodeAnalysis;

namespace Reach.Generators.Reading.Values;

/// <summary>What a delegate holds on to: a variable or, where that is null, its own object.</summary>
internal sealed record Capture(ISymbol? Variable, Cell Cell, ITypeSymbol Type);

/// <summary>The code that a delegate runs, as the check of static values needs to know it.</summary>
/// <param name="method">The lambda, local function or method.</param>
/// <param name="home">The type that holds that code, or null if only the runtime knows.</param>
/// <param name="captures">Finds what it holds on to.</param>
internal sealed class Callee(IMethodSymbol method, INamedTypeSymbol? home, Func<IEnumerable<Capture>> captures)
{
    public IMethodSymbol Method => method;

    public INamedTypeSymbol? Home => home;

    /// <summary>Whether F may have called it, and not only an initializer.</summary>
    public bool WasCalled { get; set; }

    public bool IsNested => IsNestedFunction(method);

    /// <summary>The method and the members around it, from the inside out.</summary>
    public IEnumerable<ISymbol> Scopes => ScopesOf(method);

    public string RuntimeName => NameOf(method);

    /// <summary>A method's name at run time. Of a lambda or a local function it is the start, since the compiler adds numbers.</summary>
    public static string NameOf(IMethodSymbol method)
    {
        // An initializer's code goes into the constructors.
        var member = ScopesOf(method).Last();
        var outer = member is IMethodSymbol ? member.MetadataName : member.IsStatic ? ".cctor" : ".ctor";
        return method.MethodKind switch
        {
            MethodKind.AnonymousFunction => $"<{outer}>b__",
            MethodKind.LocalFunction => $"<{outer}>g__{method.Name}|",
            _ => method.MetadataName,
        };
    }

    public IEnumerable<Capture> FindCaptures() => captures();

    private static bool IsNestedFunction(ISymbol symbol) =>
        symbol is IMethodSymbol { MethodKind: MethodKind.AnonymousFunction or MethodKind.LocalFunction };

    private static IEnumerable<ISymbol> ScopesOf(ISymbol symbol) =>
        IsNestedFunction(symbol) ? ScopesOf(symbol.ContainingSymbol).Prepend(symbol) : [symbol];
}
