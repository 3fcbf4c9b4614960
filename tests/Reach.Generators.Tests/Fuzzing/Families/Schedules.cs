using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Conditions, roundings and integers that depend on time.</summary>
internal sealed class Schedules : Family
{
    public Schedules()
    {
        // A time is not negative. Where t is out of reach, a constant stands in.
        Sort("clock", Level.Time);
        Sort("time", Level.Time);
        Leaves("time", Often, "@clock");
        Leaves("time", Rare, "Id(2.5)");
        Rules("time", "(#time * 1.5)", "(#time / 2)", "(#time + 0.5)", "(#time % 3)", "Abs(#time - 4)", "Floor(#time)");

        Words("comparison", "<", "<=", ">", ">=", "==", "!=");
        Words("order", "<", "<=", ">", ">=");
        Words("moment", "1", "2", "2.5", "3", "4", "5.5");
        Words("logic", "&&", "||", "&", "|", "^", "==", "!=");
        Sort("bool", Level.Time, digest: "($v ? 1 : 2)");
        Declarations("bool", Access.Var, "var $v = #bool;");
        Leaves("bool", Often, "(#time #order #moment)");
        Leaves("bool", "@bool", "Id(true)", "Id(false)");
        Rules("bool", Often, "(#bool #logic #bool)");
        Rules("bool", "(!#bool)", "(#real #order #real)", "(#tick #comparison #tick)", "(#time #comparison #moment)");
        Rules("bool", "(@=bool ^= #bool)", "(@=bool &= #bool)", "(#bool ? #bool : #bool)", "int.IsEvenInteger(#tick)");

        Words("round", "Floor", "Ceiling", "Truncate", "Round");
        Sort("tick", Level.Time, digest: "$v");
        Declarations("tick", Access.Var, "var $v = #tick;");
        Leaves("tick", "((int)#time)", "((int)(#time - 3.5))", "@tick");
        Rules(
            "tick",
            "(#tick #operator #tick)", "(#tick - #count)", "(#tick / 2)", "(#tick / -3)", "(#tick % 3)", "(#tick % -2)", "(-#tick)",
            "(#tick & 1)", "(#tick & 3)", "(#tick << #count)", "(#tick >> #count)", "(#tick >> 33)", "(#bool ? #tick : #tick)",
            "((int)#math.#round(#real))", "Abs(#tick)", "Min(#tick, #tick)", "Clamp(#tick, -1, 2)", "Sign(#real)", "(@=tick++)",
            "(@=tick #operator= #tick)", "Convert.ToInt32(#real)", "Math.DivRem(#tick, 3).Quotient", "#tick.CompareTo(#tick)",
            "#real.CompareTo(#real)", "((int)((long)#tick << 33 >> 32))", "unchecked((int)(#integerType)Abs(#tick))");
        Rules("tick", "((int)((uint)Abs(#tick) #operator 3u))", "((int)((ulong)Abs(#tick) >> #distance))", "((int)(byte)(#tick & 7))");
        Rules("tick", "((#tick << #distance) % 5)", "(#tick >> #distance)", "((int)(#tick * 3000000007L % 11))");
        Rules("tick", "(#tick & 0x7FFFFFFF & 3)");
        Rules("tick", Rare, "(~#tick)", "(#tick >>> 1)", "(#tick | 1)", "(#tick & 6)", "(1 << #index)", "(#tick / (#index + 1))");

        // From 0 to 2.
        Sort("index", Level.Time);
        Leaves("index", "0", "1", "2", "((int)#time % 3)");
        Rules("index", "(#count % 3)", "(Abs(#tick) % 3)", "(#tick & 1)", "(#bool ? #index : #index)", "(2 - #index)");

        Rules("real", Often, "(#bool ? #real : #real)", "(#tick * #real)");
        Rules("real", "#math.#round(#real<time>)", "(#real<time> % #positive<time>)", "(#real<time> % -1.5)");
        Rules("real", "((double)(long)#real<time>)");
        Rules("real", Rare, "Digest(#view.Slice(#index))", "Digest(new double[#index])", "#sequence.Take(#index).Sum()");
        Rules("statement", "for (var $i = 0; $i < 3 && $i < #tick; $i++) { #block<loop, $i:turn> }");
        Rules("statement", "@=tick += #tick;", "@=bool = #bool;");
    }
}
