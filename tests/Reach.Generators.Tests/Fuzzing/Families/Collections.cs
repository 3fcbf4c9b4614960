using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Lists, immutable arrays and dictionaries. A list has at least three entries, and a dictionary the keys 0 and 1.</summary>
internal sealed class Collections : Family
{
    public Collections()
    {
        Lists();

        Sort("immutable", digest: "Digest($v.AsSpan())");
        Declarations("immutable", Access.Var, "var $v = #immutable;");
        Leaves("immutable", "ImmutableArray.Create(#real, #real, #real)", "@immutable");
        Rules("immutable", "#array.ToImmutableArray()", "((ImmutableArray<double>)[.. #view])", "ImmutableArray.Create(#array)");
        Rules("immutable", "ImmutableArray.CreateRange(#array)", "#view.ToImmutableArray()", "#immutable.Slice(0, 3)");
        Rules("real", "#immutable[#index]", "#immutable[^1]", "#immutable.First()", "#immutable.Aggregate(($a, $b) => $a - 2 * $b)");
        Rules("view", "#immutable.AsSpan()");
        Rules("sequence", "#immutable.Select($e => #real<pure, $e:real>)", "#immutable.AsEnumerable()");
        Rules("tick", "#immutable.IndexOf(#number)", "ImmutableArray.Create(1, 3, 5).BinarySearch(#tick)");
        Rules("statement", "#immutable.CopyTo(@!array);", "foreach (var $e in #immutable) { #block<loop, $e:real> }");

        Dictionaries();
    }

    public override string SharedCode => """
        static partial class Shared
        {
            public static double Grow(List<double> list) { list.Add(0.5); return list.Count; }
        }
        """;

    private void Lists()
    {
        Sort("list", digest: "Digest($v.ToArray())");
        Declarations("list", Access.Var, "var $v = #list;");
        Leaves("list", "new List<double> { #real, #real, #real }", "@!list");
        Rules("list", "new List<double>(#array)", "((List<double>)[.. #sequence, .. #view])", "#list[..3]", "#array.ToList()");
        Rules("target", "@!list[#index]", "@!list[^1]", "((IList<double>)@!array)[#index]");
        Rules("real", "#list[#index]", "#list[^1]", "((IReadOnlyList<double>)#list)[#index]", "(@!list<as l>[^1] += Grow($l))");
        Rules("tick", "#list.Count", "#list.IndexOf(#number)", "new List<int> { 0, 2, 2, 5 }.BinarySearch(#tick)");
        Rules("statement", Rare, "@!list.AddRange(#view);");
        Rules("bool", "#list.Contains(#real)");
        Rules("array", "#list.Slice(0, 3).ToArray()");
        Rules(
            "statement",
            "@!list.Add(#real);", "@!list.AddRange(#sequence);", "@!list<as l>.AddRange($l);",
            "@!list.Reverse();", "@!list.Reverse(1, 2);", "@!list<time>.Sort();", "{ @!list<as l>.Clear(); $l.AddRange([1, 2, 3]); }",
            "#list[..3].CopyTo(@!array);", "foreach (var $e in #list) { #block<loop, $e:real> }");
    }

    private void Dictionaries()
    {
        Sort("dictionary", digest: "($v[0] + 2 * $v[1] + $v.Count)");
        Declarations("dictionary", Access.Var, "var $v = #dictionary;");
        Leaves("dictionary", "new Dictionary<int, double> { [1] = #real, [0] = #real }", "@!dictionary");
        Rules("dictionary", "new Dictionary<int, double> { { 0, #real }, { 1, #real }, { 3, #real } }");
        Rules("target", "@!dictionary[#count % 2]");
        Rules("bool", "#dictionary.ContainsKey(#count)", "#dictionary.TryGetValue(#count, out #place)");
        Rules("statement", "@!dictionary[#count] = #real;", "if (!@!dictionary<as d>.ContainsKey(2)) $d.Add(2, #real);");
        Rules(
            "real",
            "#dictionary[#count % 2]", "(#dictionary.TryGetValue(#count, out var $e) ? $e : #real + $e)",
            "new Dictionary<Mode, double> { [Mode.Low] = #real, [#mode] = #real }[Mode.Low]",
            "(new Dictionary<string, double> { [#text] = #real, [#text] = #real }.TryGetValue(#string, out var $e) ? $e : 1)");
        Rules("real", Rare, "#dictionary[#index % 2]");
    }
}
