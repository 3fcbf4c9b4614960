using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Ref locals, ref returns, and ref, in and out arguments, which may name the same place twice.</summary>
internal sealed class References : Family
{
    public References()
    {
        Declarations("real", Access.Ref, "ref var $v = ref #place;");
        Declarations("real", Access.In, "ref readonly var $v = ref #place;");
        Rules("place", "(#bool ? ref #place : ref #place)", "Either(#bool, ref #place, ref #place)", "Entry(@!array, #index)");
        Rules(
            "real",
            "Exchange(ref #place, #real)",
            "Difference(#place, #real)",
            "Difference(in @=real<as v>, $v += #real)",
            "Difference(@=real<as v>, $v++)",
            "Difference(@=real<as v> + 0, $v++)",
            "Difference(b: @=real<as v>++, a: $v)",
            "$f(ref #place, ref #place) %member static double $f(ref double $a, ref double $b) { #body<ref $a:real, ref $b:real> }",
            "$f(@=real<as v>, ref $v) %member static double $f(in double $a, ref double $b) { $b += 1; #body<in $a:real, ref $b:real> }",
            "$f(out #place, #real) %member static double $f(out double $a, double $b) { $a = $b; #body<ref $a:real, var $b:real> }",
            "(Split(#real, out var $a, out var $b) * $a + $b)");
        Rules(
            "statement",
            "Swap(ref #place, ref #place);",
            "Split(#real, out #place, out #place);",
            "Swap(ref @=array, ref @=array);",
            "{ ref var $r = ref #place; #block<ref $r:real> }",
            "{ ref var $r = ref @!array[0]; $r += 1; if (#bool) $r = ref @!array[#index]; $r *= #real; }",
            "{ ref var $r = ref @!array[0]; $r += ($r = ref @!array[1]) + #real; }",
            "foreach (ref var $e in @!span) { #block<loop, ref $e:real> }",
            "foreach (ref readonly var $e in @!span<as s>) { $s[#index] += 1; #target += $e; }");
    }

    public override string SharedCode => """
        static partial class Shared
        {
            public static void Swap<T>(ref T a, ref T b) => (a, b) = (b, a);
            public static ref T Either<T>(bool first, ref T a, ref T b) { if (first) return ref a; return ref b; }
            public static ref double Entry(double[] array, int i) => ref array[i];
            public static double Exchange(ref double place, double value) { var old = place; place = value; return old; }
            public static double Difference(in double a, double b) => a - 0.5 * b;
            public static double Split(double value, out double a, out double b) { a = value / 4; b = value - a; return a; }
        }
        """;
}
