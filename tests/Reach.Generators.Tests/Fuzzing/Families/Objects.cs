using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Classes that alias each other, virtual and interface members, records and enums.</summary>
internal sealed class Objects : Family
{
    public Objects()
    {
        Classes();
        Laws();
        Records();
        Words("mode", "Mode.Off", "Mode.Low", "Mode.High", "(Mode.Low | Mode.High)");
        Sort("enum", Level.Time, digest: "(int)$v");
        Declarations("enum", Access.Var, "var $v = #enum;");
        Leaves("enum", "Id(#mode)", "@enum");
        Rules("enum", "(#bool ? #enum : #enum)", "((Mode)Id(#index))", "(#enum<constant> ^ #mode)", "(@=enum<constant>++)");
        Rules("enum", "(~#enum<constant>)", "(#enum<constant> + 255)");
        Rules("bool", "(#enum #comparison #enum)", "#enum<constant>.HasFlag(#mode)");
        Rules("real", "(#enum switch { Mode.Off => #real, Mode.High => #real, _ => #real })", "((double)(#enum<constant> - #mode))");
    }

    public override string SharedCode => """
        [Flags] enum Mode : byte { Off, Low, High }

        class Node(double start)
        {
            public double Value = start;
            public Node? Next;
            public Tally Tally = new(start);
            public readonly Tally Fixed = new(start);
            public ref Tally ByRef => ref Tally;
            public ref readonly Tally ByReadOnlyRef => ref Tally;
            public double Smoothed { get; set => field = (field + value) / 2; } = start;
            public double Counted => ++Value;
            public double Captured { get => start; set => start = value; }
            public double Digest => Value + 2 * Tally.Value + 3 * Fixed.Value + Smoothed + Captured + (Next?.Value ?? 1);
            public double Ignore(double value) => value;
            public Node Grown() { Value *= 1.5; return this; }
        }

        interface ILaw { double Apply(double u); double Twice(double u) => Apply(Apply(u)); }

        abstract class Law : ILaw
        {
            protected Law() => Start = Gain;
            public double Start { get; }
            public virtual double Gain => 1;
            public abstract double Apply(double u);
            public double Hidden() => 1;
        }

        class Spring(double k) : Law
        {
            public override double Gain { get; } = k;
            public override double Apply(double u) => Gain * u + Start;
            public new virtual double Hidden() => 2;
        }

        sealed class Stiff : Spring, ILaw
        {
            readonly double extra;
            public Stiff(double k) : base(k + 1) => extra = k;
            public override double Gain => base.Gain + extra;
            public override double Hidden() => 3;
            double ILaw.Twice(double u) => base.Apply(u) - 1;
        }

        record struct Drag(double C) : ILaw { public double Apply(double u) => C += u; }

        record Point(double X, double Y) { public double Sum { get; } = X + Y; public virtual double Size => X * Y; }

        record Tagged(double X, double Y, int Tag) : Point(X + 1, Y) { public override double Size => base.Size + Tag; }

        record Copied(double X) : Point(X, 1) { protected Copied(Copied other) : base(other) => Y = other.Y + 1; }
        """;

    private void Classes()
    {
        Sort("node", digest: "$v.Digest");
        Declarations("node", Access.Var, "var $v = #node;");
        Leaves("node", "new Node(#real)", "@!node");
        Rules("node", "new Node(#real) { Smoothed = #real, Next = #node }", "(#bool ? #node : #node)", "@!node.Grown()");
        Rules("node", "(@=node = #node)");
        Rules("node", "(#optionalNode ?? #node)", "(@!node.Next ??= #node)", "new Node(#real) { Tally = { Half = #real } }");
        Sort("optionalNode");
        Leaves("optionalNode", "(#bool ? #node : null)", "#node.Next");
        Rules("optionalNode", "(#optionalNode?.Next)", "(#optionalNode?.Grown())");
        Rules("place", "@!node.Value", "@!node.Grown().Value", "@!node.ByRef.Value");
        Rules("target", "@!node.Smoothed", "@!node.Captured", "@!node.Grown().Smoothed");
        Rules("real", "#node.Value", "#node.Counted", "(#optionalNode?.Counted ?? #real)", "(@=node<as n>.Value += ($n = #node).Value)");
        Rules("bool", "(#node == #node)", "(#optionalNode is null)", "(#optionalNode != null)");
        Rules("statement", "@=node = #node;", "@!node.Next = #optionalNode;", "@!node.Next?.Value += #real;");
    }

    private void Laws()
    {
        Sort("law", digest: "$v.Apply(0.5)");
        Declarations("law", Access.Var, "ILaw $v = #law;");
        Leaves("law", "((ILaw)new Spring(#real))", "((ILaw)new Stiff(#real))", "((ILaw)new Drag(#real))", "@!law");
        Rules("law", "(#bool ? #law : #law)", """
            ((ILaw)new $C(#real)) %member class $C(double k) : Spring(k / 2) {
            double held = k;
            public override double Apply(double $u) { held += base.Apply($u); #body<var held:real, var $u:real> } }
            """);
        Rules("real", "#law.Apply(#real)", "#law.Twice(#real)", "((#law as Law)?.Hidden() ?? #real)");
        Rules("real", "(#law is Spring $s ? $s.Hidden() : 0)");
        Rules("real", "(#law switch { Stiff $s => $s.Gain, Law { Start: var $a } => $a, Drag(var $c) => $c, _ => 0 })");
    }

    private void Records()
    {
        Sort("point", digest: "($v.X + 2 * $v.Sum + $v.Size)");
        Declarations("point", Access.Var, "Point $v = #point;");
        Leaves("point", "new Point(#real, #real)", "((Point)new Tagged(#real, #real, #count))", "@point");
        Rules("point", "(#point with { Y = #real, X = #real })", "(#point with { })", "new Point(Y: #real, X: #real)");
        Rules("point", Rare, "((Point)new Copied(#real) with { X = #real })");
        Rules("real", "#point.X", "#point.Sum", "#point.Size", "(#point switch { var ($a, $b) => $a - $b })");
        Rules("bool", Rare, "(#point == #point)", "(@point<as a> == $a with { })", "(new Drag(#real) != new Drag(#number))");
        Rules("statement", "(#target, #target) = #point;", "@=point = #point;");
    }
}
