using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>The user's own operators and conversions, lifted, checked and compound. Each overload gives another value.</summary>
internal sealed class Operators : Family
{
    public Operators()
    {
        Sort("meter", digest: "$v.Size");
        Declarations("meter", Access.Var, "Meter $v = #meter;");
        Leaves("meter", "new Meter(#real)", "@meter");
        Rules("meter", "(#meter + #meter)", "checked(#meter + #meter)", "(#meter + #real)", "(#count + #meter)", "(-#meter)");
        Rules("meter", "((Meter)#byte)", "((Meter)#float)", "(#meter << #count)", "(@=meter++)", "checked(--@=meter)");
        Rules("meter", "(@=meter += #real)");
        Rules("meter", Rare, "(#meter<time> && #meter<time>)", "(#meter<time> || #meter<time>)", "(#maybe ?? #meter)");
        Rules("meter", "(#maybeMeter ?? #meter)", "(#bool ? #real : #meter)", "Doubled(#meter)", "CheckedDoubled(#meter)");
        Rules("meter", "(#meter * #meter)");
        Sort("maybeMeter");
        Leaves("maybeMeter", "(#bool ? #meter : (Meter?)null)", "((Meter?)#maybe)");
        Rules("maybeMeter", Rare, "(#maybeMeter + #maybeMeter)", "(-#maybeMeter)", "(#maybeMeter + #meter)");
        Rules("real", Often, "#meter.Size");
        Rules("real", "((double)#meter)", "checked((double)#meter)", "((double?)#maybeMeter ?? 1)", "(#maybeMeter?.Size ?? 1)");
        Rules("bool", "(#meter #order #meter)", "(#meter == #meter)");
        Rules("bool", Rare, "(#maybeMeter #comparison #maybeMeter)", "((#meter, 1) != (#meter, 1))");
        Rules("statement", Rare, "{ var $n = #maybeMeter; $n++; $n += #meter; #target += $n?.Size ?? 1; }");
        Rules(
            "statement",
            "@=meter += #meter;", "checked { @=meter += #meter; }", "(@=meter, @=meter) = (#real, #count);",
            "foreach (Meter $e in #array) #target += $e.Size;", "foreach (double $e in new[] { #meter }) #target += $e;",
            "foreach (int $e in #array<constant>) #target += $e;",
            "{ Meter[] $a = [.. #array, #count]; #target += $a[0].Size + $a[^1].Size; }",
            "{ var $g = new Gauge(); var $h = $g; $g += #real; ++$g; var $old = $g++; #target += $g.Size + 2 * $h.Size + 3 * $old.Size; }");
    }

    public override string SharedCode => """
        readonly struct Meter(double size) : IAdditionOperators<Meter, Meter, Meter>
        {
            public double Size => size;
            public static Meter operator +(Meter a, Meter b) => new(a.Size + 0.5 * b.Size);
            public static Meter operator checked +(Meter a, Meter b) => new(a.Size + 0.25 * b.Size);
            public static Meter operator -(Meter a) => new(1 - a.Size);
            public static Meter operator ++(Meter a) => new(a.Size + 2);
            public static Meter operator --(Meter a) => new(a.Size - 2);
            public static Meter operator checked --(Meter a) => new(a.Size - 3);
            public static Meter operator <<(Meter a, int b) => new(a.Size * b);
            public static Meter operator &(Meter a, Meter b) => new(a.Size - b.Size);
            public static Meter operator |(Meter a, Meter b) => new(a.Size * b.Size);
            public static bool operator true(Meter a) => a.Size > 2;
            public static bool operator false(Meter a) => a.Size < 1;
            public static bool operator ==(Meter a, Meter b) => a.Size > b.Size;
            public static bool operator !=(Meter a, Meter b) => a.Size > 1;
            public static bool operator <(Meter a, Meter b) => a.Size < b.Size + 1;
            public static bool operator >(Meter a, Meter b) => a.Size > b.Size + 2;
            public static bool operator <=(Meter a, Meter b) => a.Size < 2;
            public static bool operator >=(Meter a, Meter b) => b.Size < 2;
            public static implicit operator Meter(double a) => new(a + 1);
            public static implicit operator Meter(long a) => new(a + 2);
            public static explicit operator double(Meter a) => 2 * a.Size;
            public static explicit operator checked double(Meter a) => 3 * a.Size;
        }

        class Gauge
        {
            public double Size = 1;
            public void operator +=(double more) => Size += more;
            public void operator ++() => Size *= 2;
            public static Gauge operator ++(Gauge a) => new() { Size = a.Size + 5 };
        }

        static class MeterExtensions
        {
            extension(Meter) { public static Meter operator *(Meter a, Meter b) => new(a.Size * b.Size + 1); }
        }

        static partial class Shared
        {
            public static T Doubled<T>(T a) where T : IAdditionOperators<T, T, T> => a + a;
            public static T CheckedDoubled<T>(T a) where T : IAdditionOperators<T, T, T> => checked(a + a);
        }
        """;
}
