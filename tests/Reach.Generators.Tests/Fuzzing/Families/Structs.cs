using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Mutable structs, in places where a call changes them and in readonly places where it changes a copy.</summary>
internal sealed class Structs : Family
{
    public Structs()
    {
        Sort("tally", digest: "$v.Value");
        Declarations("tally", Access.Var, "var $v = #tally;");
        Declarations("tally", Access.Ref, "ref var $v = ref @=pair.Force;");
        Declarations("tally", Access.In, "ref readonly var $v = ref @=tally;");
        Leaves("tally", "new Tally(#real)", "@tally", "new Tally { Value = #real }");
        Rules("tally", "default(Tally)", "(#tally + #tally)", "(#tally - #tally)", "(#bool ? #tally : #tally)", "((Tally)#real)");
        Rules("tally", "#receiver.Doubled()", "(@=tally<as v> + $v.Doubled())", "(@=tally<as v> - $v.Doubled())", "#pair.Force");
        Rules("tally", "(#tally with { Half = #real })", "(@=tally++)", "(++@=tally)", "(@=tally += #tally)", "(@=tally = #tally)");

        Sort("pair", digest: "($v.Force.Value + 2 * $v.Fixed.Value + 3 * $v.Auto.Value)");
        Declarations("pair", Access.Var, "var $v = #pair;");
        Declarations("pair", Access.In, "ref readonly var $v = ref @=pair;");
        Leaves("pair", "new Pair(#tally)", "@pair", "new Pair()", "default(Pair)");
        Rules("pair", "(#pair with { Auto = #tally })", "new Pair(#tally) { Force = { Value = #real } }");

        Sort("tallies", digest: "($v[0].Value + 2 * $v[1].Value + 3 * $v[2].Value)");
        Declarations("tallies", Access.Var, "Tally[] $v = [#tally, #tally, default];", "var $v = new Tally[3];");
        Sort("tallyList", digest: "$v[0].Value");
        Declarations("tallyList", Access.Var, "List<Tally> $v = [#tally];");

        Receivers();
        Rules("place", "@=tally.Value", "@=pair.Force.Value", "@!tallies[#index].Value");
        Rules("target", "@=tally.Half", "@=tally[#count]", "@=pair.Force.Half");
        Rules("statement", "@=tally = #tally;", "@=pair = #pair;", "@=tally *= #real;", "@!tallies[#index] += #tally;");
        Rules("real", "#tally.Value", "((double)#tally)", "#pair.Sneak(#real)", "(#tally<time> ? #real : #real)");
        Rules(
            "statement",
            "foreach (var $e in new[] { #tally }) { $e.Add(#real); #target += $e.Value; }",
            "foreach (var $e in @!tallies) { #block<loop, $e:tally> #target += $e.Value; }",
            "foreach (var $e in new[] { #pair }) { $e.Force.Add(#real); #block<loop, $e:pair> #target += $e.Force.Value; }",
            "foreach (var ($e, _) in new[] { (#tally, 0) }) { $e.Add(#real); #target += $e.Value; }",
            "if (#tally is var $e) { $e.Add(#real); #target += $e.Value; }",
            "{ ICounter $c = #tally; var $d = $c; $c.Add(#real); ((Tally)$c).Add(1); #target += $d.Next(); }",
            "{ Tally? $n = #tally; $n.Value.Add(#real); $n?.Add(1); #target += $n.Value.Value; }",
            "{ Func<double> $f = @=tally<as v>.Next; $v.Add(#real); #target += $f() * $f(); }");
        Rules(
            "real",
            "$f(#receiver) %member static double $f(in Tally $a) { $a.Add(1); #body<in $a:tally> }",
            "$f(@pair) %member static double $f(in Pair $a) { #body<in $a:pair> }",
            "$f(ref @=tally, #tally) %member static double $f(ref Tally $a, Tally $b) { #body<ref $a:tally, var $b:tally> }",
            """
            new $S(#real, #tally).Twice() %member struct $S(double a, Tally b) {
            double A = a; Tally B = b;
            double Step() { #body<ref A:real, ref B:tally> }
            readonly double Look() { Step(); B.Add(1); #body<in A:real, in B:tally> }
            public double Twice() => Step() + 2 * Look() + 3 * A + 4 * B.Value; }
            """);
    }

    public override string SharedCode => """
        interface ICounter { void Add(double more); double Next(); }

        struct Tally(double value) : ICounter
        {
            public double Value = value;
            public double Half { readonly get => Value / 2; set => Value = 2 * value; }
            public double Counted => ++Value;
            public double this[int i] { get => Value++ + i; set => Value += value - i; }
            public void Add(double more) => Value += more;
            public double Next() => Value += 1;
            public void Reset(double to) => this = new(to);
            public Tally Doubled() { Value *= 2; return this; }
            public readonly double Less(double other) => Value - other;
            public readonly double Peek() { Add(1); return Value; }
            public void Deconstruct(out double a, out double b) => (a, b) = (Value++, Value);
            public void operator *=(double by) => Value *= by;
            public static Tally operator +(in Tally a, in Tally b) => new(a.Value + 0.5 * b.Value);
            public static Tally operator -(Tally a, Tally b) => new(a.Next() - b.Value);
            public static Tally operator ++(Tally a) => new(a.Value + 1);
            public static bool operator true(Tally a) => a.Value > 1;
            public static bool operator false(Tally a) => a.Value <= 1;
            public static explicit operator Tally(double a) => new(a + 1);
            public static implicit operator double(in Tally a) => a.Next();
        }

        struct Pair(Tally start)
        {
            public Tally Force = start;
            public readonly Tally Fixed = start;
            public Pair() : this(new Tally(1)) { Fixed.Add(1); Auto.Add(2); }
            public Tally Auto { get; set; } = start;
            public readonly double Sneak(double more) { Force.Add(more); return Force.Value; }
        }

        static class TallyExtensions
        {
            public static double ByRef(this ref Tally tally) => tally.Next();
            public static double ByIn(this in Tally tally) => tally.Next() + tally.Value;
            extension(Tally tally) { public double Copied => tally.Next() + tally.Value; }
            extension(ref Tally tally) { public double Shared => tally.Next(); }
        }
        """;

    /// <summary>Every member is called on every kind of place.</summary>
    private void Receivers()
    {
        Sort("receiver", hasEffects: true);
        Leaves(
            "receiver",
            "@!tally", "(@!tally)", "((Tally)@!tally)", "@!pair.Force", "@!pair.Fixed", "@!pair.Auto", "@!tallies[#index]",
            "@!tallyList[0]", "@!tallies.AsSpan()[#index]", "((ReadOnlySpan<Tally>)@!tallies)[#index]", "@!node.Tally", "@!node.Fixed",
            "@!node.ByRef", "@!node.ByReadOnlyRef", "(#bool ? @!tally : @!tally)", "(#bool ? ref @=tally : ref @!tally)");
        Rules("statement", Often, "#receiver.Add(#real);", "#receiver.Reset(#real);");
        Rules("statement", "(#target, #target) = #receiver;", "@!tally<as v>.Add($v.Next());");
        Rules("real", "#receiver.Next()", "#receiver.Counted", "#receiver[#count]", "#receiver.Peek()", "#receiver.Less(#real)");
        Rules("real", "#receiver.ByIn()", "#receiver.Copied", "@=tally.ByRef()", "@=tally.Shared", "@!tally<as v>.Less($v.Next())");
        Rules("real", Rare, "(#receiver is { Counted: var $c } ? $c : 0)", "(#receiver switch { var ($a, $b) => $a * $b })");
    }
}
