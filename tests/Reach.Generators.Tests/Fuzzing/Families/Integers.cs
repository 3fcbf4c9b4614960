using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Constant integers of each width, with overflow, shifts and conversions.</summary>
internal sealed class Integers : Family
{
    private static readonly string[] Types = ["sbyte", "byte", "short", "ushort", "int", "uint", "long", "ulong"];

    public Integers()
    {
        Words("bitwise", "+", "-", "*", "&", "|", "^");
        Words("shift", "<<", ">>", ">>>");
        Words("distance", "0", "1", "3", "7", "8", "9", "15", "17", "31", "32", "33", "63", "65", "-1");
        Words("integerType", Types);

        // An integer of any width. It can only be cast, or be the argument of a generic method.
        Sort("integer", Level.Constant);
        Array.ForEach(Types, Width);
        Leaves("integer", "Id('a')");
        Rules("integer", "(#byte #bitwise #sbyte)", "(#int #bitwise #uint)", "(#ushort * #ushort)", "(-#uint)", "(~#byte)");
        Rules("integer", "Math.BigMul(#int, #int)", "Math.DivRem(#int, 7).Remainder", "unchecked((char)(Id('z') + #short))");
        Rules("integer", "BitOperations.PopCount(#ulong)", "BitOperations.RotateLeft(#uint, #distance)", "BitOperations.Log2(#uint)");

        // From 0 to 3.
        Sort("count", Level.Constant);
        Leaves("count", "0", "1", "2", "3");
        Rules("count", "(#int & 3)", "(@=int++ & 3)", "(#bool ? #count : #count)");
    }

    private void Width(string type)
    {
        string Cast(string value) => $"unchecked(({type})({value}))";
        var any = $"#{type}";
        var divisor = Cast($"{any} | 1");

        // The remainder by a prime depends on every bit, and is small enough not to drown the rest of f.
        Sort(type, Level.Constant, digest: "(double)($v % 101)");
        Declarations(type, Access.Var, $"{type} $v = {any};");
        Leaves("integer", any);
        Rules("real", $"((double)({any} % 101))");
        Leaves(type, Often, $"@{type}");
        Leaves(type, $"Id({type}.MaxValue)", $"Id({type}.MinValue)", $"Id<{type}>(1)", $"Id<{type}>(6)", $"Id<{type}>(77)");
        Leaves(type, Cast("Id(-3)"), Cast("Id(0x5DEECE66D1234567)"));
        Rules(type, Often, Cast($"{any} #bitwise {any}"), Cast($"{any} #shift #distance"), Cast("#integer"));
        Rules(type, Cast($"~{any}"), Cast($"{any} / {divisor}"), Cast($"{any} % {divisor}"), Cast($"{any} #shift #int"));
        Rules(type, $"(@={type}++)", $"(--@={type})", $"(@={type} #bitwise= {any})", $"(@={type} #shift= #distance)");
        Rules(type, $"Math.Max({any}, {any})", $"{type}.RotateRight({any}, #distance)", $"{type}.LeadingZeroCount({any})");
        Rules(type, $"{type}.Clamp({any}, 2, 90)", $"(({type})Id(50 + 40 * #fraction))");
        Rules(type, Rare, $"{type}.CreateTruncating(#integer)", $"{type}.CreateSaturating(#integer)", Cast($"{any}.CompareTo({any})"));
        Rules("statement", $"@={type} #bitwise= {any};", $"@={type} #shift= #distance;");
        Rules("bool", $"({any} #comparison {any})");
    }
}
