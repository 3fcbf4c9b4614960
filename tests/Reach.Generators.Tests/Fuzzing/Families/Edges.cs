using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Signed zeros, values with no definition, and code that throws.</summary>
internal sealed class Edges : Family
{
    public Edges()
    {
        SignedZeros();
        Undefined();
        Throwing();
    }

    public override string SharedCode => """
        static partial class Shared
        {
            public static IEnumerable<double> Failing(int count)
            {
                for (var i = 0; i < count; i++) yield return i;
                throw new InvalidOperationException();
            }
        }
        """;

    private void SignedZeros()
    {
        Sort("zero", Level.Time);
        Leaves("zero", "Id(0.0)", "Id(-0.0)", "(#bool ? 0.0 : -0.0)");
        Rules("zero", "(-#zero)", "(#zero #operator #zero)", "(#zero * #real)", "(#bool ? #zero : #number)", "Min(#zero, #zero)");
        Rules("zero", "Max(#zero, #zero)", "Abs(#zero)", "Sqrt(#zero * 0)", "#math.#round(0.1 * #fraction)", "(-Floor(#time) % 2)");
        Rules("zero", "new[] { #zero, 1, #zero }[#index]", "new[] { #zero, #zero }.Min()", "new[] { #zero }.Sum()", "(0 - #zero)");
        Rules("real", "CopySign(#real, #zero)", "(double.IsNegative(#zero) ? #real : #real)", "(#real + #zero)");
        Rules("real", Rare, "Atan2(#zero, -#positive)", "Atan(1 / #zero)", "(1 / #zero > 0 ? #real : #real)", "Atan2(#zero, #zero)");
    }

    private void Undefined()
    {
        // A partial value is undefined for some inputs, and its uses try to hide that.
        Sort("varying");
        Leaves("varying", Often, "(@input + 1)", "(6 - #time)");
        Rules("varying", "(1 + #real)");
        Sort("partial");
        Leaves("partial", "Sqrt(#varying)", "Log(#varying)", "Asin(#varying / 2)", "Pow(#varying, #exponent)", "(1 / #varying)");
        Leaves("partial", "Acosh(1 + #varying)", "Atanh(#varying / 2)", "double.RootN(#varying, #root)", "(1 / Floor(#time))");
        Rules("partial", "Pow(#varying, #real)", "Log(#positive, #varying)", "(#time > 6 ? double.NaN : #real)", "(#time % Floor(#time))");
        Rules("real", "#partial", "(0 * #partial)", "Pow(#partial, 0)", "Pow(1, #partial)", "Max(#partial, #real)", "Tanh(#partial)");
        Rules("real", "double.MinNumber(#partial, #real)", "(#partial<time> #comparison 1 ? #real : #real)");
        Rules("real", "(1.0 * Sign(#partial<time>))");
        Rules(
            "real",
            "(#partial switch { var $u => $u - $u })", "(#varying switch { var $u => $u / $u })",
            "(#partial switch { var $u => $u < 1 ? 0 : $u >= 1 ? 0 : 7.0 })", "(#partial switch { var $u => $u == $u ? 1.0 : 2 })",
            "(#partial switch { var $u => $u > 1 ? $u : 1 })", "(double.IsNaN(#partial) ? #real : #real)",
            "new[] { #partial, #real }.Max()", "(#partial<time> switch { < 1 => 2.0, >= 1 => 2, _ => 3 })");
        Rules("statement", Rare, "_ = Sign(#partial);", "_ = #partial;");
    }

    private void Throwing()
    {
        Sort("late", Level.Time);
        Leaves("late", "(#time > 6)");
        Rules("late", "(#time > 5 && #bool)");

        // Each of these may throw, and is tried only at late times, so that F has a value at the others.
        Sort("risky");
        Leaves("risky", "#array[#tick]", "((double)(#int / (#count - 1)))", "((double)(5 / #tick))", "((double)(5 % #tick))");
        Rules(
            "risky",
            "((double)checked(#int #operator #int))", "((double)checked(#ulong #operator #ulong))", "((double)Abs(#int))",
            "((double)checked((#integerType)#integer))", "((double)checked((#integerType)#tick))", "((double)checked(-#long))",
            "((double)(#int / Id(-1)))", "((double)(#long % Id(-1)))", "((double)checked(#tick * 1000000000))",
            "((double)(#tick * 1000000000))", "((double)(#integerType)#tick)", "((double)Convert.ToByte(#tick))", "#maybe.Value",
            "#list[#count]", "#view.Slice(#count, #count).Length", "#array[#count..#count].Length", "#array[^#count]",
            "#sequence.First()", "#sequence.Last()", "#sequence.Max()", "#sequence.Average()", "#sequence.ElementAt(#count)",
            "#dictionary[#count]", "new double[Id(#count) - 1].Length", "new List<double>(#count - 1).Count", "#optionalNode.Value",
            "((Spring)#law).Apply(#real)", "(#tick switch { 5 => #real, 6 => #real })", "Clamp(#real, #real, #real)",
            "Enumerable.Repeat(#real, #count - 1).Sum()", "new[] { #int, #int }.Sum()", "#grid[#count, #count]");
        Rules(
            "risky",
            "(#bool ? #array : null)[0]", "(#bool ? #array : null).AsSpan().Length", "(#bool ? #list : null).Count",
            "(#bool ? #function : null)(#real)", "(#bool ? #sequence : null).Take(0).Sum()", "(#bool ? #law : null).Twice(1)",
            "default(ImmutableArray<double>).Length", "((double)(object)#integer)", "((int)(object)#enum)", "#optionalNode.Tally.Peek()",
            "(((Law[])new Stiff[1])[0] = new Spring(#real)).Gain", "new Span<Law>(new Stiff[1]).Length", "#optionalNode.Ignore(#real)",
            "(new Func<double, double>(#optionalNode.Ignore) is null ? 1 : 2)", "((#bool ? #point : null) with { }).X",
            "#failing.Count()", "#failing.First()", "#failing.Last()", "#failing.Sum()", "#failing.ElementAt(1)",
            "(#failing.Any() ? 1 : 2)",
            "(#failing.All($e => true) ? 1 : 2)", "((double)checked(#tick - int.MaxValue - 5))", "((double)checked((uint)#tick - 7))");

        // LINQ decides which of its entries are computed, and so whether it throws.
        Sort("failing");
        Leaves("failing", "#array.Select(($e, $i) => $i == #count<pure> ? throw new InvalidOperationException() : $e)");
        Leaves("failing", "Enumerable.Range(0, 3).Select($i => 1.0 * (6 / ($i - #count<pure>)))", "Failing(#count)");
        Rules("failing", Often, "#failing#stage", "#failing.Take(#count)", "#failing.Skip(#count)", "#failing.Zip(#sequence, Max)");
        Rules("failing", "#sequence.Zip(#failing, Max)", "#sequence.Concat(#failing)", "#failing.TakeWhile((_, $i) => $i < 1)");
        Rules("real", Often, "(#late ? (double)#risky : #real)");
        Rules("real", "(#late ? throw new InvalidOperationException() : #real)", "Clamp(#real, -#varying, #varying)");
        Words("sign", "Negative", "NegativeOrZero", "Zero");
        Words("relation", "Equal", "GreaterThan", "GreaterThanOrEqual");
        Rules("statement", Often, "if (#late) _ = #risky;");
        Rules(
            "statement",
            "if (#late) throw new InvalidOperationException();", "if (#varying < 0) throw new ArgumentException(\"No.\");",
            "ArgumentOutOfRangeException.ThrowIf#sign(#varying);", "ArgumentOutOfRangeException.ThrowIf#relation(#tick, 6);",
            "ArgumentOutOfRangeException.ThrowIfLessThan(#partial, 0.1);", "_ = Clamp(#real, 0, #varying);",
            "if (#late) ArgumentOutOfRangeException.ThrowIfNotEqual(#index, 1);",
            "if (#late) ArgumentNullException.ThrowIfNull(#optionalNode);",
            "if (#late) ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(#real, 0);",
            "if (#late) ArgumentOutOfRangeException.ThrowIfNegative(#zero);",
            "Debug.Assert(#target++ > 0);", "if (#late) checked { @=byte += #byte; }", "if (#late) checked { @=int++; }",
            "if (#late) #view.CopyTo(@!span[#count..]);", "if (#late) @!dictionary.Add(#count, #real);",
            "if (#late) foreach (var $e in @!list<as l>) { if ($l.Count < 5) $l.Add($e); }",
            "if (#late) foreach (var $e in @!list<as l>) $l[0] = $e;", "if (#late) _ = Enumerable.Range(0, #count - 1);");
    }
}
