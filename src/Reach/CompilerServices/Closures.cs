using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace Reach.CompilerServices;

/// <summary>
/// Looks into delegates and anonymous objects, by the names that the C# compiler gives to their parts. Were those to change,
/// a check would fail, and never pass wrongly.
/// </summary>
internal static class Closures
{
    private const string ClassPrefix = "<>c";
    private const string OuterScopePrefix = "CS$<>8__locals";
    private const string ThisField = "<>4__this";

    /// <summary>The delegate behind one that was made from another.</summary>
    public static Delegate Unwrap(Delegate function) =>
        function is { HasSingleTarget: true, Target: Delegate inner, Method: { Name: "Invoke", IsStatic: false } }
            ? Unwrap(inner)
            : function;

    /// <summary>Whether it runs just one method: the one of that name or, if the compiler named it, one whose name starts so.</summary>
    public static bool Runs(Delegate function, string name)
    {
        var actual = function.Method.Name;
        var isNamedSo = name.StartsWith('<')
            ? actual.StartsWith(name, StringComparison.Ordinal)
            : actual == name || actual.EndsWith($".{name}", StringComparison.Ordinal);
        return function.HasSingleTarget && isNamedSo;
    }

    public static bool IsWrittenIn(Delegate function, Type? home)
    {
        static Type? Definition(Type? type) => type is { IsGenericType: true } ? type.GetGenericTypeDefinition() : type;
        var owner = function.Method.DeclaringType;
        return home is not null && Definition(IsClosure(owner) ? owner.DeclaringType : owner) == Definition(home);
    }

    /// <summary>The value of a captured variable, or of <see cref="StaticFormat.This"/>.</summary>
    public static object? Captured(Delegate function, string name)
    {
        if (name == StaticFormat.This && !IsClosure(function.Target?.GetType()))
        {
            return function.Target;
        }

        // A variable of a switch section gets a number too.
        var (plain, numbered) = (name == StaticFormat.This ? ThisField : name, $"<{name}>5__");
        for (var scope = function.Target; scope is not null;)
        {
            var fields = FieldsOf(scope);
            if (Array.Find(fields, field => field.Name == plain || field.Name.StartsWith(numbered, StringComparison.Ordinal)) is { } found)
            {
                return found.GetValue(scope);
            }

            scope = Array.Find(fields, field => field.Name.StartsWith(OuterScopePrefix, StringComparison.Ordinal))?.GetValue(scope);
        }

        throw new MissingFieldException($"A delegate's captured variable '{name}' was not found. Use a static method instead.");
    }

    /// <summary>The value of an anonymous object's property.</summary>
    public static object? Property(object anonymous, string name)
    {
        var field = Array.Find(FieldsOf(anonymous), field => field.Name == $"<{name}>i__Field")
            ?? throw new MissingFieldException($"An anonymous object's property '{name}' was not found. Use a record instead.");
        return field.GetValue(anonymous);
    }

    private static bool IsClosure([NotNullWhen(true)] Type? type) => type?.Name.StartsWith(ClassPrefix, StringComparison.Ordinal) == true;

    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "Generated code keeps them, and a missing one is an error.")]
    private static FieldInfo[] FieldsOf(object scope) =>
        scope.GetType().GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic);
}
