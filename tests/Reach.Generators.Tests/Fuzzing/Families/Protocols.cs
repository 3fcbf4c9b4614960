using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Calls that C# makes unseen: initializers, indices from the end, ranges and constructors. A log notes their order.</summary>
internal sealed class Protocols : Family
{
    public Protocols()
    {
        Sort("log", digest: "$v.Trace");
        Declarations("log", Access.Var, "var $v = new Log();");
        Sort("noted", hasEffects: true);
        Leaves("noted", "@!log.Note(#count)");
        Sort("logged", hasEffects: true);
        Leaves("logged", "@!log", "@!log.Self");
        Rules("logged", "#logged[#noted..^#noted]", "#logged[..]", "#logged[#noted..]", "#logged[^#noted..]");
        Rules("target", "#logged[#noted]", "#logged[^#noted]", "#logged.Level", "#logged[j: #noted, i: #noted]");
        Rules("real", Often, "((double)#noted)");
        Rules("real", "#logged[^#noted]", "#logged.Level", "(#logged?.Spare ?? #noted)", "(#logged.Spare ??= #noted)");
        Rules("real", Rare, "Id<Log>([#noted, .. #array, #real]).Trace", "(#logged is [var $a, .., var $b] ? $a - $b : 0)");
        Rules(
            "real",
            "new Log { [#noted] = #noted, Level = #real, [^1] = #noted }.Trace",
            "new Log { #noted, { #real, #noted } }.Trace",
            "new Log { Self = { Level = #real, [#noted] = 1 } }.Trace",
            "new Log { Self = { #real, #noted } }.Trace",
            "new Derived(@!log).Sum",
            "new Derived(@!log) { Late = #noted }.Sum",
            "Weigh(c: #noted, b: #noted, a: #noted)",
            "new { A = #noted, B = #real }.B",
            "@!array[#noted % 3]",
            "new Slot(ref #place).Add(#real)");
        Rules(
            "statement",
            "(#logged[#noted], #logged.Level) = (#noted, #noted);",
            "(#logged.Level, (#logged[^#noted], _)) = #logged;",
            "#logged?.Level = #noted;",
            "#logged.Spare++;",
            "Ignored(#noted);",
            "$f(#noted); %member static partial void $f(int a);",
            "foreach (var $e in #logged.Pair()) #target += $e * #noted;",
            "{ var $s = new Slot(ref #place); var $c = $s; $c.Add(#real); #block $s.Add(1); }");
    }

    public override string SharedCode => """
        class Log : IEnumerable<double>
        {
            public double Trace;
            double? spare;
            public int Length => Note(5);
            public Log Self { get { Note(6); return this; } }
            public double Level { get => Note(7); set => Mark(value + 8); }
            public double? Spare { get { Note(9); return spare; } set { Note(10); spare = value; } }
            public double this[int i] { get => Note(i + 11); set => Mark(value + 2 * i); }
            public double this[int i, int j] { get => Note(i + 2 * j); set => Mark(value + i - j); }
            public int Note(int value) { Mark(value); return value; }
            public Log Slice(int start, int length) { Note(start + 3 * length); return this; }
            public void Add(double value) => Mark(value + 12);
            public void Add(double a, double b) => Mark(a - b);
            public double[] Pair() => [Note(13), Note(14)];
            public void Deconstruct(out double a, out (double, double) b) => (a, b) = (Note(15), (1, 2));
            public IEnumerator<double> GetEnumerator() { yield return Trace; }
            System.Collections.IEnumerator System.Collections.IEnumerable.GetEnumerator() => GetEnumerator();
            void Mark(double value) => Trace = 0.8 * Trace + value + 1;
        }

        class Base
        {
            protected readonly double first;
            public Base(Log log, int seen) => first = log.Note(seen + 1) + Peek();
            protected virtual double Peek() => 0;
        }

        class Derived(Log log) : Base(log, log.Note(2))
        {
            readonly double early = log.Note(4);
            public double Late { get; init => field = value + log.Note(5); } = 3;
            public double Sum => first + Late;
            protected override double Peek() => early + Late;
        }

        ref struct Slot(ref double place)
        {
            readonly ref double held = ref place;
            public readonly double Add(double more) => held += more;
        }

        static partial class Shared
        {
            [Conditional("NEVER")] public static void Ignored(int value) => throw new InvalidOperationException();
        }
        """;
}
