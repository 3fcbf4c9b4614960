using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>The start of the grammar: both forms of F, as a flow and as a map. A span of states has three entries, as arrays do.</summary>
internal sealed class Models : Family
{
    public Models()
    {
        // ProgramWriter writes these itself: statements until the program is full, a few statements, and a function's body.
        Sort("main");
        Sort("block");
        Sort("body");

        Sort("model");
        Words("discrete", "false", "false", "true");
        Leaves("model", Often, """
            [ReachModel(States = 3, Parameters = 1, Discrete = #discrete)] partial class M {
            public static void F(double t, Input x, Input p, Output dx) {
            dx.Clear();
            double u = x[1];
            #main<void, t:clock, in x:view, in x[0]:input, in x[2]:input, in p[0]:input, u:input, ref dx[0]:real, total dx[1]:real>
            } }
            """);
        Leaves("model", """
            [ReachModel(States = 3, Discrete = #discrete)] partial class M {
            public static void F(double t, Input x, Output dx) {
            x.CopyTo(dx);
            var (u, w) = (x[0], x[1]);
            #main<void, t:clock, u:input, w:input, in dx:span, total dx[2]:real>
            } }
            """, """
            [ReachModel(Discrete = #discrete)] partial class M {
            public record struct State(double A, double B);
            public class Parameters { public double K { get; init; } }
            public static State F(double t, in State x, Parameters p) {
            double a = x.B, b = 0;
            #main<t:clock, in x.A:input, in x.B:input, p.K:input, var a:real, total b:real>
            return x with { A = a, B = b };
            } }
            """);
    }

    public override string SharedCode => """
        static partial class Shared
        {
            // Keeps the compiler from folding a constant, which would leave the generator nothing to compute.
            public static T Id<T>(T value) => value;
        }
        """;
}
