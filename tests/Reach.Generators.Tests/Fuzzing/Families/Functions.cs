using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Every function of the docs on varying arguments inside its domain, and some that take only constants.</summary>
internal sealed class Functions : Family
{
    public Functions()
    {
        Words("math", "Math", "double");
        Call("#math", "#real", "Abs", "Sin", "Cos", "Atan", "Tanh", "Asinh");
        Call("#math", "#fraction", "Tan", "Asin", "Acos", "Atanh", "Exp", "Sinh", "Cosh");
        Call("#math", "#positive", "Sqrt", "Cbrt", "Log", "Log2", "Log10");
        Call("#math", "#real, #real", "Min", "Max");
        Call("double", "#real", "SinPi", "CosPi", "AtanPi", "DegreesToRadians", "RadiansToDegrees");
        Call("double", "#fraction", "AsinPi", "AcosPi", "Exp2", "Exp10", "ExpM1", "Exp2M1", "Exp10M1", "LogP1", "Log2P1", "Log10P1");
        Call("double", "#real, #real", "MinNative", "MaxNative", "MinNumber", "MaxNumber", "Hypot");
        Call("double", "#real, #real, #real", "Lerp", "FusedMultiplyAdd", "MultiplyAddEstimate");
        Call("double", "#real, -#positive, #positive", "Clamp", "ClampNative");
        Call("double", "#positive, #real", "Atan2", "Atan2Pi");
        Call("double", "#real, #positive", "Atan2", "Atan2Pi");
        Words("exponent", "0", "1", "2", "3", "4", "-1", "-2", "0.5", "1.5", "-0.5", "1.0 / 3");
        Words("root", "1", "2", "3", "4", "5", "-1", "-2", "-3");
        Rules(
            "real",
            "#math.Pow(#positive, #fraction)", "#math.Pow(#real, #count)", "#math.Pow(#positive, #exponent)", "#math.Cbrt(#real)",
            "double.RootN(#positive, #root)", "double.RootN(-#positive, 3)", "double.RootN(-#positive, -5)",
            "#math.ScaleB(#real, #root)", "#math.ScaleB(#real, #index)", "#math.Log(#positive, 1 + #positive)",
            "#math.Acosh(1 + #positive)", "double.TanPi(0.4 * #fraction)", "Math.FusedMultiplyAdd(#real, #real, #real)",
            "#math.SinCos(#real).Sin", "#math.SinCos(#real).Cos", "double.SinCosPi(#real).CosPi", "double.SinCosPi(#real).Item1",
            "Math.Clamp(max: #positive, value: #real, min: -1)", "Math.Min(#real, double.PositiveInfinity)",
            "Math.Clamp(#real, double.NegativeInfinity, #real)", "Convert.ToDouble(#real)", "#math.CopySign(#real, #number)");

        Sort("float", Level.Constant);
        Leaves("float", "Id(0.1f)", "Id(3f)", "Id(-1.7f)");
        Rules("float", "((float)#real)", "(#float #operator #float)", "(#float / 3)", "MathF.Sin(#float)", "float.Max(#float, #float)");
        Rules("float", "MathF.Round(#float, 1)", "(#float % 0.3f)", "((float)(#long % 100000000))", "float.Lerp(#float, #float, 0.3f)");
        Words("rounding", "ToEven", "AwayFromZero", "ToZero", "ToNegativeInfinity", "ToPositiveInfinity");
        Sort("folded", Level.Constant);
        Leaves("folded", "((double)#float)");
        Rules(
            "folded",
            "Math.Round(#real, MidpointRounding.#rounding)", "Math.Round(#real, #count)", "Math.IEEERemainder(#real, #positive)",
            "Math.BitIncrement(#real)", "Math.MaxMagnitude(#real, #real)", "((double)Math.ILogB(#positive))",
            "((double)Convert.ToInt32(#real))", "((double)Convert.ToInt64(#float))", "Convert.ToDouble(#bool)", "(#real % #positive)");
        Rules("real", Often, "#folded");
    }

    private void Call(string owner, string arguments, params string[] names) =>
        Rules("real", [.. names.Select(name => $"{owner}.{name}({arguments})")]);
}
