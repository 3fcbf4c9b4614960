using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Formulas in two values, a and b, whose repeated terms invite the generator to simplify and to rewrite branches.</summary>
internal sealed class Formulas : Family
{
    public Formulas()
    {
        Sort("term");
        Leaves("term", Often, "a", "b");
        Leaves("term", "0.0", "1.0", "(-1.0)", "2.0", "(-a)", "(a - b)", "(a * b)", "(a * a)", "Abs(a)");
        Rules("term", Often, "(#term #operator #term)", "(#term<as c> #operator $c)");
        Rules("term", "(-#term)", "Abs(#term)", "Min(#term, #term)", "Max(#term, #term)", "Pow(#term, #count)", "(#term / b)");
        Rules("term", "Sqrt(Abs(#term))", "Sqrt(#term<as c> * $c)", "Pow(Pow(a, #exponent), #exponent)", "Exp(Log(a))", "(#term / -2)");
        Rules("term", "Clamp(#term, -1, 1)", "Clamp(#term, -Abs(#term<as c>), Abs($c))", "double.Hypot(#term, #term)");
        Rules(
            "term",
            "(#term<as c> #comparison #term<as d> ? $c : $d)",
            "(#term<as c> #comparison #term<as d> ? $d : $c)",
            "(#term<as c> #comparison 0 ? #term<as d> + $c * #term : $d)",
            "(#term<as c> #order 0 #logic #term<as d> #order 0 ? $c * $d : 0)",
            "(#term<as c> #order 0 ? -$c : $c)",
            "(Abs(#term<as c>) #order 1 ? Sign($c) : $c)",
            "(Sign(#term<as c>) * $c * #term)",
            "CopySign(#term<as c> * #term, $c)");
        Rules("term", Rare, "(#term #comparison #term ? #term : #term)", "(Sign(#term) * #term)", "CopySign(#term, #term)");
        Rules("term", Rare, "(#term<as c> #order 0 ? $c / a : 0)", "(#term<as c> #order 0 ? Sqrt(Abs($c)) * #term : 0)");
        Rules("real", Often, "$f(@input, #real) %member static double $f(double a, double b) => #term;");
        Rules("real", "$f(@input, @input) %member static double $f(double a, double b) => #term #operator #term;");

        // Functions of time that jump.
        Sort("stair");
        Leaves("stair", "a", "b", "(-a)", "(a - 3)", "(a / 2)", "Floor(a)");
        Rules("stair", Often, "#round(#stair)", "(#stair #operator #stair)", "(#stair #comparison #stair ? #stair : #stair)");
        Rules("stair", "(#stair % #number)", "(#stair * #number)", "((double)(int)#stair)", "Abs(#stair)", "Min(#stair, #stair)");
        Rules("stair", "((double)Sign(#stair))", "CopySign(1, #stair)", "((double)((long)#stair / 2))", "((double)((int)#stair >> 1))");
        Rules("stair", "(#stair<as c> #comparison 2 ? Floor($c) : Ceiling($c))", "(#stair is > 1 and <= 3 ? #stair : #stair)");
        Rules("real", Often, "$f(@clock, #time) %member static double $f(double a, double b) => #stair;");
    }
}
