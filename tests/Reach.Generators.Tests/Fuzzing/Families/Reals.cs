using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Doubles, their variables and their operators, with side effects whose order matters.</summary>
internal sealed class Reals : Family
{
    public Reals()
    {
        Sort("input");
        Sort("real", digest: "$v");
        Words("number", "0.5", "1.0", "2.0", "(-1.0)", "0.25", "(-1.5)", "3.0", "0.1", "0.7", "(-0.3)");
        Words("operator", "+", "-", "*");
        Declarations("real", Access.Var, "var $v = #real;", "double $v = #real;", "double $v; $v = #real;");
        Leaves("real", Often, "@real", "@input");
        Leaves("real", "#number", "#time");
        Rules("real", Often, "(#real #operator #real)");
        Rules("real", "(-#real)", "(+#real)", "(#real / #positive)", "(#real * #count)", "(#bool ? #real : #real)");
        Rules("real", "(#target = #real)", "(#target #operator= #real)", "(#target++)", "(--#target)");
        Rules("real", "(@=real<as v> #operator ($v = #real) #operator $v)", "(@=real<as v> += $v++ * #real)");

        Sort("positive");
        Leaves("positive", "2.0", "0.3", "(2 + Sin(#real))");
        Rules("positive", "(0.5 + Abs(#real))", "(1 + Pow(#real, 2))", "Max(#real, 0.25)");

        // Strictly between -1 and 1.
        Sort("fraction");
        Leaves("fraction", "(0.9 * Sin(#real))", "Clamp(#real, -0.75, 0.5)");

        // A place can be passed by reference. A target can be assigned, and may be a property or an indexer.
        Sort("place", hasEffects: true);
        Sort("target", hasEffects: true);
        Leaves("place", "@=real");
        Leaves("target", Often, "#place");

        Sort("statement", hasEffects: true);
        Leaves("statement", "#target += #real;");
        Rules("statement", Often, "#target += #real;", "#target #operator= #real;");
        Rules("statement", "#target = #real;", "#target /= #positive;", "#target--;", "#target = #target = #real;", "_ = #real;");
    }
}
