using static System.FormattableString;

namespace Reach.Generators.Tests.Support;

/// <summary>The source of a small random flow or map, and a problem for it. Half of them may have kinks.</summary>
internal sealed class RandomModel
{
    private static readonly string[] Smooth =
    [
        "({0} + {1})", "({0} - {1})", "({0} * {1})", "({0} * {1})", "Sin({0})", "Cos({0})", "Tanh({0})", "Atan({0})", "Exp(-Pow({0}, 2))", "Exp(0.3 * {0})", "Pow({0}, 3)",
        "({0} / (2 + Cos({1})))", "Sqrt(1 + Pow({0}, 2))", "Log(2 + Sin({0}))", "Pow(1.5 + Tanh({0}), {1})", "Atan2({0}, 2 + Sin({1}))", "Asin(0.8 * Sin({0}))",
        "Tan(0.5 * Cos({0}))", "Cbrt(2 + Sin({0}))", "(1 / (1 + Exp({0})))", "Asinh({0})", "Sinh(Cos({0}))", "(t < 0.5 ? {0} : {1})",
        "((int)(4 * t) % 3 * 0.5 * {0})",
    ];

    private static readonly string[] Kinked =
    [
        "Min({0}, {1})", "Max({0}, {1})", "Abs({0})", "Clamp({0}, -0.5, 0.25)", "({0} > 0 ? {0} * {1} : 0)", "({0} * Abs({0}))", "Sqrt(Pow({0}, 2) + Pow({1}, 2))",
        "(Abs({0}) > 0.5 ? Sign({0}) * 0.5 : {0})", "({0} < 0.1 ? 0.3 * {0} : {0} < 0.7 ? 0.03 + ({0} - 0.1) * 1.1 : 0.69 - {1} * ({0} - 0.7))", "({0} > 0.1 ? 0.01 : {0} * {0})",
    ];

    private readonly Random random;
    private readonly int states;
    private readonly int parameters;
    private readonly Interval[] inputs;
    private readonly double end;

    public RandomModel(int seed)
    {
        (random, Name, HasKinks) = (new(seed), $"Random{seed}", seed % 2 == 1);
        (states, parameters, var isMap) = (random.Next(1, 5), random.Next(3), random.Next(5) == 0);
        var rates = Enumerable.Range(0, states).Select(i => Invariant($"dx[{i}] = {Number()} * {Expression(random.Next(1, 4))} + {Number()} * {Leaf()} - 0.25 * x[{i}];"));
        Source = $"[ReachModel(States = {states}, Parameters = {parameters}, Discrete = {(isMap ? "true" : "false")})] partial class {Name} {{\n"
            + $"  public static void F(double t, Input x, Input p, Output dx) {{\n    {string.Join("\n    ", rates)}\n  }} }}\n";
        var scale = Math.Pow(10, -random.Next(4));
        inputs = [.. Enumerable.Range(0, states + parameters).Select(_ => (2 * random.NextDouble()) - 1).Select(lo => new Interval(lo, lo + (random.Next(4) == 0 ? 0 : scale * random.NextDouble())))];
        (end, Tolerance) = (isMap ? random.Next(1, 7) : 1 << random.Next(2), Math.Pow(10, -2 - (2 * random.Next(4))));
    }

    public string Name { get; }

    public string Source { get; }

    public bool HasKinks { get; }

    public double Tolerance { get; }

    public ReachProblem Problem(Model model) => new(model, [.. inputs[..states]], [.. inputs[states..]], end);

    /// <summary>An input with half of its coordinates on the box's boundary.</summary>
    public double[] Draw() => [.. inputs.Select(range => Math.Clamp(range.Lo + (((2 * random.NextDouble()) - 0.5) * range.Width), range.Lo, range.Hi))];

    private string Number() => Invariant($"({(3 * random.NextDouble()) - 1.5:F2})");

    private string Leaf() => random.Next(8) switch
    {
        0 => "t",
        1 or 2 when parameters > 0 => $"p[{random.Next(parameters)}]",
        3 => $"(x[{random.Next(states)}] + {Number()})",
        _ => $"x[{random.Next(states)}]",
    };

    private string Expression(int depth)
    {
        var forms = HasKinks && random.Next(2) == 0 ? Kinked : Smooth;
        return depth == 0 ? Leaf() : string.Format(null, forms[random.Next(forms.Length)], Expression(depth - 1), Expression(random.Next(depth)));
    }
}
