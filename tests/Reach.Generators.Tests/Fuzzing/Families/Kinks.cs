using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Branches on a state or parameter. Most are continuous. The others must be refused or be right.</summary>
internal sealed class Kinks : Family
{
    public Kinks()
    {
        Of("$u > 1 ? 1 : $u < -1 ? -1 : $u", "Abs($u) < 0.5 ? 0 : $u - Sign($u) * 0.5", "$u >= 0 ? $u * $u : -$u * $u");
        Of("$u > 0 ? Sqrt($u) : 0", "$u #order 0 ? $u * #real<pure> : 0", "$u > 0.1 ? 0.01 : $u * $u", "Sign($u) * $u");
        Of("CopySign($u * $u, $u)", "$u.CompareTo(0.5) * ($u - 0.5)", "double.IsNegative($u) ? -$u : $u", "$u == 0 ? 0 : $u");
        Of("$u > 0 && #bool ? $u : 0", "$u is > -1 and < 1 ? 1 - $u * $u : 0", "!($u <= 0) ? Sin($u) : $u", "$u != 1 ? $u : 1");
        Of("#real is var $w && $u #order $w ? $u : $w", "#positive is var $w && $u > $w ? $w : $u < -$w ? -$w : $u");
        Rules("real", "(#real switch { < -1 => -1, > 0.5 => 0.5, var $u => $u })", "Interpolate([-1, 0, 2], #array<constant>, #real)");
        Rules("real", "((#time, #real) switch { var ($s, $u) => $s < $u ? Floor($s) * $s : Floor($s) * $u })");
        Rules(
            "real",
            Rare,
            "(#real #order #real ? #real : #real)",
            "((#real, #real) switch { var ($u, $w) => $u * $w > 0 ? $u * $w / $u : 0 })",
            "((#real, #real) switch { var ($u, $w) => $u > $w ? $w : $u < -$w ? -$w : $u })");
        Rules(
            "statement",
            "if (@=real<as v> #order #number<as c>) $v = $c;",
            "{ var $w = #real; if (@=real<as v> < $w) ($v, $w) = ($w, $v); #target += $w; }",
            "{ var $u = #real; if ($u > 0) #target += $u * #real<pure>; }",
            "{ var $u = #real; ref var $r = ref #place; switch ($u) { case < 0: $r -= $u; break; case > 1: $r += $u - 1; break; } }",
            "{ var $best = double.NegativeInfinity; foreach (var $e in #array) if ($e > $best) $best = $e; #target += $best; }");
    }

    public override string SharedCode => """
        static partial class Shared
        {
            public static double Interpolate(double[] xs, double[] ys, double x)
            {
                if (x <= xs[0]) return ys[0];
                for (var i = 1; i < xs.Length; i++)
                    if (x < xs[i]) return double.Lerp(ys[i - 1], ys[i], (x - xs[i - 1]) / (xs[i] - xs[i - 1]));
                return ys[^1];
            }
        }
        """;

    /// <summary>Functions of one value, <c>$u</c>.</summary>
    private void Of(params string[] functions) => Rules("real", [.. functions.Select(f => $"(#real switch {{ var $u => {f} }})")]);
}
