using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Generic methods and types, and generic math over doubles and each width of integer.</summary>
internal sealed class Generics : Family
{
    public Generics()
    {
        // Expressions of a type T, in the parameters a and b of a generic method.
        Sort("floating");
        Leaves("floating", "a", "b", "T.One", "T.Pi", "T.CreateChecked(#number)");
        Rules("floating", Often, "(#floating #operator #floating)");
        Rules("floating", "T.Sin(#floating)", "T.Max(#floating, #floating)", "T.Abs(#floating)", "(-#floating)", "(a++)");
        Rules("floating", "(#floating / T.Exp(T.Cos(#floating)))", "(a > b ? a : b)", "T.Lerp(#floating, #floating, #floating)");
        Sort("binary");
        Leaves("binary", "a", "b", "a", "b", "T.One");
        Rules("binary", Often, "(#binary #bitwise #binary)", "(#binary #shift #distance)");
        Rules("binary", "(~#binary)", "(-#binary)", "(++a)", "(b #shift= #distance)", "(#binary / (#binary | T.One))");
        Rules("binary", "T.Min(#binary, #binary)", "(#binary #comparison #binary ? #binary : #binary)", "T.PopCount(#binary)");

        const string Floating = "%member static T $f<T>(T a, T b) where T : IFloatingPointIeee754<T> => #floating;";
        const string Binary = "%member static T $f<T>(T a, T b) where T : IBinaryInteger<T> => #binary;";
        Rules("real", Often, $"$f<double>(#real, #real) {Floating}");
        Rules("real", $"((double)$f(#float, #float)) {Floating}");
        Rules("real", Often, $"((double)($f(unchecked((#integerType<as T>)#integer), unchecked(($T)#integer)) % 101)) {Binary}");
        Rules("tick", Rare, $"$f<int>(#tick, #tick) {Binary}");
        Rules("real", "Total<double>(#array)", "Total(new Money(#real), new Money(#real)).Amount", "Scaled<Metric>(#real)");
        Rules("real", "Scaled<Imperial>(#real)", "CountByValue(#tally)", "CountByRef(ref @=tally)", "CountByIn(#receiver)");
        Rules("real", "CountByValue<ICounter>(#tally)", "new Cell<Tally>(#tally).Count()", "new Cell<ICounter>(#tally).Count()");
        Rules("real", "Fresh<Pair>().Force.Value", "(Kind(#integer) * #real)", "(Kind(#real) * #real)", "Id(#tally).Next()");
    }

    public override string SharedCode => """
        interface IUnit { static abstract double Scale { get; } static virtual double Offset => 1; }
        struct Metric : IUnit { public static double Scale => 2; }
        class Imperial : IUnit { static double IUnit.Scale => 3; public static double Offset => 4; }

        readonly record struct Money(double Amount) : IAdditionOperators<Money, Money, Money>
        {
            public static Money operator +(Money a, Money b) => new(a.Amount + 2 * b.Amount);
        }

        class Cell<T>(T start) where T : ICounter
        {
            readonly T held = start;
            T free = start;
            public double Count() => held.Next() + 2 * held.Next() + 3 * free.Next() + 4 * free.Next();
        }

        static partial class Shared
        {
            public static T Total<T>(params T[] terms) where T : IAdditionOperators<T, T, T>
            {
                var sum = terms[0];
                foreach (var term in terms) sum += term;
                return sum;
            }

            public static double Scaled<T>(double value) where T : IUnit => T.Scale * value + T.Offset;
            public static double CountByValue<T>(T counter) where T : ICounter => counter.Next() + 2 * counter.Next();
            public static double CountByRef<T>(ref T counter) where T : ICounter => counter.Next() + 2 * counter.Next();
            public static double CountByIn<T>(in T counter) where T : ICounter => counter.Next() + 2 * counter.Next();
            public static T Fresh<T>() where T : new() => new();
            public static double Kind<T>(T value) => value switch { int => 1, byte or long => 2, double => 3, _ => 4 };
        }
        """;
}
