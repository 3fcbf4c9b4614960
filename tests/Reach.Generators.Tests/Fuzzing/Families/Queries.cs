using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>LINQ, iterators and enumerators. Sequences are lazy, so they see later changes to what they read.</summary>
internal sealed class Queries : Family
{
    private const string Map = "$e => #real<pure, $e:real>", Join = "($a, $b) => $a - 0.5 * #real<pure, $b:real>";

    public Queries()
    {
        // A sequence may be empty, and a filled one is not.
        Sort("sequence", digest: "Digest($v.ToArray())");
        Declarations("sequence", Access.Var, "IEnumerable<double> $v = #sequence;");
        Leaves("sequence", "#array.AsEnumerable()", "@sequence", "@array.AsEnumerable()", "#list.AsEnumerable()");
        Rules("sequence", Often, $"#sequence.Select({Map})", "#sequence.Select($e => $e * @real<captured>)");
        Rules(
            "sequence",
            "Enumerable.Range(#count, #count).Select($i => $i * #real<pure, $i:turn>)", "Enumerable.Repeat(#real, #count)",
            "#sequence.Select(($e, $i) => $i + #real<pure, $e:real, $i:turn>)", "#sequence.Select(Math.Sin)",
            "#sequence.Take(2).SelectMany($e => #sequence<pure, $e:real>)", $"#array.SelectMany($e => new[] {{ $e, 1 }}, {Join})",
            "#sequence.Where((_, $i) => $i != #count<pure>)", "#sequence<constant>.Where($e => #bool<constant, pure, $e:real>)",
            "#sequence.TakeWhile((_, $i) => $i < #count<pure>)", "#sequence<constant>.TakeWhile($e => $e < 2)",
            $"#sequence.Zip(#sequence, {Join})", "#sequence.Zip(#sequence).Select($z => $z.First - $z.Second)",
            "#sequence.Index().Select($z => $z.Index * $z.Item)", "#sequence.Skip(#count - 1)", "#sequence.Take(#count)",
            "#sequence.Concat(#sequence)", "#sequence.Append(#real)", "#sequence.Prepend(#real)", "#sequence.Reverse()",
            "#sequence.ToArray().AsEnumerable()", "#sequence.ToList().AsEnumerable()", "(#bool ? #sequence : #sequence)",
            "(from $e in #sequence select #real<pure, $e:real>)");
        Sort("filled");
        Leaves("filled", "#sequence.Append(#real)", "#sequence.Prepend(#real)", "#array.AsEnumerable()");
        Reductions();
        Iterators();
        Rules("statement", Often, "foreach (var $e in #sequence) { #block<loop, $e:real> }");
        Rules(
            "statement",
            "{ var $i = 0; foreach (var $e in Source(@!array<as a>)#stage#stage) $a[++$i % 3] += $e; }",
            "{ var $q = Source(@!array<as a>)#stage; $a[#index] += #real; #target += $q.Sum(); }",
            "{ var $q = @!list<as l>.AsEnumerable()#stage; $l.Add(#real); #target += $q.Sum(); }",
            "{ var $q = #array.Select($e => $e * @=real<captured, as k>)#stage; foreach (var $f in $q) $k += $f; }");
        Words("stage", "", ".Select(e => 2 * e)", ".Skip(1)", ".Take(2)", ".Reverse()", ".Append(1)", ".Relay()", ".Where(e => true)");
        Leaves("stage", ".Concat([1.0])", ".Zip([1, 2, 3], (e, k) => e * k)", ".SelectMany(e => new[] { e, 1 })", ".Prepend(1)");
    }

    public override string SharedCode => """
        struct Countdown(double step)
        {
            int left = 3;
            public double Current => step *= 1.5;
            public bool MoveNext() => left-- > 0;
            public Countdown GetEnumerator() { left--; return this; }
        }

        class Walk(Node node) : IDisposable
        {
            int left = 2;
            public double Current => node.Value;
            public bool MoveNext() => left-- > 0;
            public Walk GetEnumerator() => this;
            public void Dispose() => node.Value += 1;
        }

        static partial class Shared
        {
            public static IEnumerable<double> Source(double[] entries) => entries;
            public static IEnumerable<double> Relay(this IEnumerable<double> inner) { foreach (var entry in inner) yield return entry; }
        }
        """;

    private void Reductions()
    {
        Rules("real", Often, "#sequence.Sum()", "Digest([.. #sequence])");
        Rules(
            "real",
            $"#sequence.Sum({Map})", "#filled.Average()", $"#filled.Average({Map})", "#array.Min()", "#filled.Max()", $"#array.Max({Map})",
            $"#filled.Aggregate({Join})", $"#sequence.Aggregate(#real, {Join})", "#filled.First()", "#filled.Last()",
            "#filled.ElementAt(0)", "#array.ElementAt(#count % 3)");
        Rules("real", Rare, "new[] { #count, #count }.Average()", "#array.ElementAt(^1)", "(new[] { #maybe, #maybe }.Sum() ?? 1)");
        Rules("tick", "#sequence.Count()", "#sequence.Count($e => $e > #number)", "Enumerable.Range(0, 3).Sum($i => $i * #tick<pure>)");
        Rules("tick", "new[] { #tick, #tick }.Max()");
        Rules("bool", "#sequence.Any()", "#sequence.Any($e => $e > #number)", "#sequence.All($e => #bool<pure, $e:real>)");
    }

    private void Iterators()
    {
        Sort("yields");
        Leaves("yields", "yield return #real;", "yield return #real; yield return #real;");
        Rules(
            "yields",
            "#yields #yields", "if (#bool) { #yields }", "if (#bool) yield break; #yields",
            "for (var $i = 0; $i < 2; $i++) { #yields<$i:turn> }", "foreach (var $e in #sequence) { #yields<$e:real> }",
            "var $s = #real; #yields<$s:real> { #block<var $s:real> } yield return $s;");
        Rules(
            "sequence",
            Often,
            "$f(#real, #time) %member static IEnumerable<double> $f(double $a, double $t) { #yields<$a:real, $t:clock> }",
            "$f(#sequence) %member static IEnumerable<double> $f(IEnumerable<double> $a) { #yields<$a:sequence> }",
            "$f(#array) %member static IEnumerable<double> $f(double[] $a) { yield return $a[0]; #yields<$a:array, pure> }",
            "#sequence.Relay()");
        Rules("sequence", "$f(#real) %member static IEnumerable<double> $f(double $a) { yield return $a++; yield return $a *= 2; }");
        Declarations("sequence", Access.Var, "IEnumerable<double> $f() { #yields<pure> } var $v = $f();");
        Rules(
            "statement",
            "foreach (var $e in new Countdown(#real)) { #block<loop, $e:real> }",
            "{ var $c = new Countdown(#real); foreach (var $e in $c) #target += $e; foreach (var $e in $c) #target += $e; }");
        Rules("statement", Rare, "foreach (var $e in new Walk(@!node)) { #block<loop, $e:real> }");
    }
}
