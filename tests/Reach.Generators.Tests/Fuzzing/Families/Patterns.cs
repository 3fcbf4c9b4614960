using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Patterns, tuples, deconstruction, nullable values and strings.</summary>
internal sealed class Patterns : Family
{
    public Patterns()
    {
        Sort("pattern");
        Leaves("pattern", "1", "2", "> 1", "<= 3", "< 0", "(>= 2 and < 5)", "(0 or 4)", "not 3");
        Rules("bool", "(#tick is #pattern)", "(#real is < 0.5 or > 2)", "((#tick, #bool) is (#pattern, true))", "(#maybe is > 0.5)");
        Rules("bool", "(#array is [> 0, .., < 2])", "(#list is [_, _, _])", "(#node is { Value: > 1, Next: null })");
        Rules(
            "real",
            "(#tick switch { #pattern => #real, _ => #real })",
            "(#tick switch { #pattern when #bool => #real, var $k when Id(#bool<$k:tick>) => #real, _ => #real })",
            "((#bool, #bool) switch { (true, true) => #real, (false, _) => #real, _ => #real })",
            "(#real switch { var $u => #real<$u:real> })",
            "(#node<time> switch { { Counted: > 3 } => #real, { Counted: > 2 } => #real, _ => #real })",
            "(#node<time> is { Counted: > 2 } or { Counted: > 1 } ? #real : #real)",
            "(@=tick<as k> switch { _ when $k++ > 9 => 1, 1 => #real, _ => #real })",
            "(#array is [var $a, .. var $rest] ? $a + Digest($rest) : 0)", "(#view is [.., var $a, _] ? $a : 0)",
            "((object)#integer switch { int $k => $k % 7, byte or short => 1, IComparable<long> => 2, _ => #real })");
        Rules(
            "real",
            Rare,
            "(#node<time> is { Counted: > 1, Next: null } ? #real : #real)",
            "(#tally<time> switch { (> 2, _) => #real, (_, > 1) => #real, _ => #real })",
            "(@!array<time, as a> switch { [> 9, ..] => 1, _ when ($a[0] += 1) > 9 => 2, [var $e, ..] => $e, _ => 3 })");
        Tuples();
        Nullables();

        Words("text", "\"a\"", "\"A\"", "\"b\"", "\"\"");
        Sort("string", Level.Time);
        Leaves("string", "Id(#text)");
        Rules("string", "(#bool ? #string : #string)");
        Rules("bool", "(#string == #string)", "(#string is \"a\" or \"\")");
    }

    private void Tuples()
    {
        Sort("tuple", digest: "($v.A + 2 * $v.B)");
        Declarations("tuple", Access.Var, "(double A, double B) $v = #tuple;");
        Leaves("tuple", "(A: #real, B: #real)", "@tuple");
        Rules("tuple", "(#bool ? #tuple : #tuple)", "(((double, double))(#tick, #tally))", "((#target, #target) = #tuple)");
        Rules("place", "@=tuple.A", "@=tuple.Item2");
        Rules("real", "#tuple.Item1", "#tuple.Item2", "(1, 2, 3, 4, 5, 6, 7, #real, #real).Item9");
        Rules("bool", "(#tuple == #tuple)", "((#tick, #bool) != (#tick, #bool))");
        Rules(
            "statement",
            "(#target, #target) = #tuple;", "(#target, (#target, _)) = (#real, #tuple);", "(@=real<as a>, @=real<as b>) = ($b, $a + $b);",
            "(@=tuple<as u>.B, $u.A) = $u;", "@=tuple<as u> = ($u.B, $u.A + #real);", "(@=array<as a>, $a[#index]) = (#array, #real);",
            "{ var $i = 0; ($i, @!array[$i]) = (2, #real); }", "{ var ($a, $b) = #tuple; #block<var $a:real, var $b:real> }");
    }

    private void Nullables()
    {
        Sort("maybe", digest: "($v ?? 7)");
        Declarations("maybe", Access.Var, "var $v = #maybe;");
        Leaves("maybe", "((double?)#real)", "Id<double?>(null)", "(#bool ? #real : (double?)null)", "@maybe");
        Rules("maybe", "(#maybe #operator #maybe)", "(-#maybe)", "(@=maybe++)", "(@=maybe += #real)", "(#optionalNode?.Value)");
        Rules("maybe", "((double?)((#bool ? #tick : (int?)null) + 1))", "(#maybe ?? #maybe)");
        Rules("real", "(#maybe ?? #real)", "(@=maybe ??= #real)", "#maybe.GetValueOrDefault()", "#maybe.GetValueOrDefault(#real)");
        Rules("real", "(#maybe is { } $u ? $u : #real)");
        Sort("vote", Level.Time);
        Leaves("vote", "((bool?)#bool)", "Id<bool?>(null)");
        Rules("vote", "(#vote & #vote)", "(#vote | #vote)", "(#vote ^ #vote)", "(!#vote)");
        Rules("bool", "#maybe.HasValue", "(#maybe #comparison #maybe)", "(#vote ?? #bool)", "(#vote == #vote)");
    }
}
