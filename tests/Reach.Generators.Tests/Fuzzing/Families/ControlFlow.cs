using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Branches, loops and jumps, on constants and on time.</summary>
internal sealed class ControlFlow : Family
{
    public ControlFlow()
    {
        // The counter of a loop, which its body only reads.
        Sort("turn", Level.Constant);
        Rules("count", Often, "(@turn % 4)");
        Leaves("index", Often, "(@turn % 3)");
        Leaves("bool", "(@turn == 1)");
        Rules(
            "statement",
            "if (#bool) { #block }",
            "if (#bool) { #block } else { #block }",
            "if (#bool) { #block } else if (#bool) { #block }",
            "for (var $i = 0; $i < 3; $i++) { #block<loop, $i:turn> }",
            "for (int $i = 2, $j = 0; $i >= $j; $i--, $j++) { #block<loop, $i:turn> }",
            "for (var $i = 0; $i < 3 && #time > $i; $i++) { #block<loop, $i:turn> }",
            "for (var $i = 0; $i < 2; $i++, #target += #real) { #block<loop> }",
            "{ var $i = 0; while ($i++ < 2) { #block<loop, $i:turn> } }",
            "{ var $i = 0; do { #block<loop, $i:turn> } while (++$i < 2 && #bool); }",
            "{ var $i = 0; while (true) { if (++$i > 2) break; #block<loop, $i:turn> } #target += $i; }",
            "foreach (var $e in #array) { #block<loop, $e:real> }",
            "switch (#tick) { case 0: case 2: { #block } break; case > 3: { #block } break; default: { #block } break; }",
            "switch (#index) { default: { #block } goto case 1; case 1: { #block } break; case 2: goto default; }",
            "switch (#tick) { case 1 when #bool: { #block } break; case var $k when $k < 3: { #block<$k:tick> } break; }",
            "{ if (#bool) goto $skip; { #block } $skip: ; }",
            "{ var $i = 0; $again: { #block<$i:turn> } if (++$i < 2) goto $again; }",
            "{ for (var $i = 0; $i < 2; $i++) foreach (var $e in #array) { if (#bool) goto $done; #block<loop, $e:real> } $done: ; }",
            "unchecked { #block }");
        Jumping(Jumps.Loop, "if (#bool) break;", "if (#bool) continue;", "if (#bool) { #block break; }");
        Jumping(Jumps.ReturnValue, "if (#bool) return #real;");
        Jumping(Jumps.Return, "if (#time > 5) { #block return; }");
    }
}
