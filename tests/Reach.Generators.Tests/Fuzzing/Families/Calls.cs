using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Helpers with random bodies, arguments and overloads, recursion, delegates and closures.</summary>
internal sealed class Calls : Family
{
    private const string Closures = "List<Func<double>> $l = [];", CallClosures = "foreach (var $f in $l) #target += $f() * $f();";

    public Calls()
    {
        Rules("real", Often, "$f(#real, #time) %member static double $f(double $a, double $t) { #body<var $a:real, $t:clock> }");
        Rules(
            "real",
            "$f(@!array, #time) %member static double $f(double[] $a, double $t) { #body<var $a:array, $t:clock> }",
            "$f(#count, #real) %member static double $f(int $n, double $a) => $n == 0 ? $a : $f($n - 1, #real<$a:real, $n:turn>) - $a;",
            "Weigh(#real)", "Weigh(c: #real, a: #real)", "Weigh(b: #target++, c: #real, a: #real)", "Many(#real, #real)", "Many()",
            "Many(#array)", "Overload(#integer)", "Overload(#real)", "Overload(#float)", "#real.Squared", "double.Twice(#real)");

        // A function may change what it captures. The body of a local function is that of a lambda.
        Sort("function", digest: "$v(0.5)");
        Declarations("function", Access.Var, "Func<double, double> $v = #function;");
        Declarations("function", Access.Let, "double $v(double $a) { #body<lambda, var $a:real> }");
        Leaves("function", "Id<Func<double, double>>($a => #real<lambda, $a:real>)", "new Func<double, double>(@!function)");
        Rules(
            "function",
            "Id<Func<double, double>>($a => { #body<lambda, var $a:real> })",
            "Id<Func<double, double>>($a => @=real<captured> += $a)",
            "Id<Func<double, double>>(delegate (double $a) { return $a * @real<captured>; })",
            "new Func<double, double>(Math.Sin)", "new Func<double, double>(#law.Apply)", "new Func<double, double>(#tally.Less)",
            "Accumulator(#real)", "Compose(#function, #function)", "(#bool ? #function : #function)");
        Rules("function", Rare, "(#function + #function)");
        Rules("real", Often, "@!function(#real)");
        Rules("real", "#function(#real)", "#function.Invoke(#real)", "(@=function<as f>(($f = #function)(#real)))");
        Rules(
            "statement",
            "@=function = #function;",
            "{ Action $a = () => { #block<lambda> }; $a(); #block $a(); }",
            "{ void $f(ref double $a) { #block<lambda, ref $a:real> } $f(ref #place); }",
            $"{{ {Closures} for (var $i = 0; $i < 2; $i++) $l.Add(() => $i + #real<lambda>); {CallClosures} }}",
            $"{{ {Closures} for (var $i = 0; $i < 2; $i++) {{ var $c = $i * #real; $l.Add(() => $c++); }} {CallClosures} }}",
            $"{{ {Closures} foreach (var $e in #array) $l.Add(() => $e * #real<lambda, $e:real>); {CallClosures} }}",
            $"{{ {Closures} var $i = 0; while ($i++ < 2 && #real is var $c) $l.Add(() => $c + $i); {CallClosures} }}",
            $"{{ {Closures} var $i = 0; $again: var $c = $i + #real; $l.Add(() => $c); if (++$i < 2) goto $again; {CallClosures} }}");
    }

    public override string SharedCode => """
        static partial class Shared
        {
            public static double Weigh(double a, double b = 0.1f, double c = -2) => a + 2 * b + 3 * c;
            public static double Many(params ReadOnlySpan<double> terms) => Digest(terms);
            public static double Overload(int value) => 1;
            public static double Overload(long value) => 2;
            public static double Overload(float value) => 3;
            public static double Overload(double value) => 4 * value;
            public static Func<double, double> Accumulator(double sum) => more => sum += more;
            public static Func<double, double> Compose(Func<double, double> f, Func<double, double> g) => a => f(g(a));
        }

        static class RealExtensions
        {
            extension(double value) { public double Squared => value * value; public static double Twice(double a) => 2 * a; }
        }
        """;
}
