using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Constants, tables and static constructors, with changes to them that the model must notice.</summary>
internal sealed class Statics : Family
{
    private const string Array = "#array<constant>", Real = "#real<constant>";

    private const string Capture = "static Func<double[]> $f(double[] a) => () => a;";

    public Statics()
    {
        Rules(
            "real",
            "$K %member const double $K = #number / 3;",
            $"$K %member static readonly double $K = {Real};",
            $"$K %member static double $K {{ get; }} = {Real};",
            "$K %member static double $K { get { #body<constant> } }",
            $"$K %member static readonly double $K = $L + 1; static readonly double $L = {Real};",
            "($K.Next() + $K.Next()) %member static readonly Tally $K = #tally<constant>;",
            "($S<int>.K + 2 * $S<double>.K) %member static class $S<T> { public static readonly double K = Kind(default(T)); }");
        Tables();
        Initializers();
    }

    private static string Holder(string type) => $"{type}(double[] entries) {{ public double[] Entries => entries; }}";

    private void Tables()
    {
        Sort("table", Level.Constant);
        Leaves(
            "table",
            $"$T %member static readonly double[] $T = {Array}; %tamper $T[#count % 3] += 1;",
            $"$T %member static double[] $T {{ get; }} = {Array}; %tamper Array.Reverse($T);",
            $"$S.T %member static class $S {{ public static readonly double[] T = {Array}; }} %tamper $S.T[1] = 9;",
            $"$S<int>.T %member static class $S<U> {{ public static readonly double[] T = {Array}; }} %tamper $S<int>.T[1] = 9;",
            $"$T.Item1 %member static readonly (double[], int) $T = ({Array}, 0); %tamper $T.Item1[1] = 9;",
            $"$T[1] %member static readonly double[][] $T = [[], {Array}]; %tamper $T[1] = [7, 8, 9];",
            $"$T.Entries %member {Holder("struct $S")} static readonly $S $T = new({Array}); %tamper $T.Entries[1] = 9;",
            $"$T.Entries %member {Holder("class $S")} static readonly $S $T = new({Array}); %tamper $T.Entries[1] = 9;",
            $"$T.Entries %member {Holder("class $S<U>")} static readonly $S<int> $T = new({Array}); %tamper $T.Entries[1] = 9;",
            $"$T() %member static readonly Func<double[]> $T = $f({Array}); {Capture} %tamper $T()[1] = 9;");
        Leaves("table", Rare, $"((double[])$T) %member static readonly object $T = {Array}; %tamper ((double[])$T)[1] = 9;");
        Rules("real", Often, "#table[#index]", "Digest(#table)");
        Rules("view", "new ReadOnlySpan<double>(#table)", "$T %member static ReadOnlySpan<double> $T => [#number, #number, 4];");
        Rules("sequence", "#table.AsEnumerable()");
        Rules(
            "real",
            "$T[#index] %member static readonly List<double> $T = #list<constant>; %tamper $T.Reverse();",
            "$T[#index] %member static readonly ImmutableArray<double> $T = #immutable<constant>;",
            $"$T[#index] %member static readonly IReadOnlyList<double> $T = {Array}; %tamper ((double[])$T)[0] = 9;",
            $"$T.Span[#index] %member static readonly Memory<double> $T = {Array}; %tamper $T.Span[0] = 9;",
            "$T[#index, 1] %member static readonly double[,] $T = #grid<constant>; %tamper $T[1, 1] = 9;",
            "$T[1] %member static readonly Dictionary<int, double> $T = #dictionary<constant>; %tamper $T[1] = 9;",
            "$T[0].Value %member static readonly Tally[] $T = [#tally<constant>]; %tamper $T[0].Add(1);",
            "($T[0] ?? 5) %member static readonly double?[] $T = [#maybe<constant>]; %tamper $T[0] = 9;",
            "($T[0] == \"a\" ? 1.0 : 2) %member static readonly string[] $T = [\"a\"]; %tamper $T[0] = \"b\";",
            "((double)($T[0] & 3)) %member static readonly long[] $T = [#long]; %tamper $T[0] ^= 1;",
            "$T[0](#real) %member static readonly Func<double, double>[] $T = [Math.Sin]; %tamper $T[0] = Math.Cos;",
            $"$T.Sum() %member static readonly double[] $U = {Array}; "
                + "static readonly IEnumerable<double> $T = $U.Skip(1); %tamper $U[1]++;");
        Rules("real", Rare, "$T.Value %member static readonly Node $T = #node<constant>; %tamper $T.Value++;");
    }

    private void Initializers() => Rules(
        "real",
        $$"""
        ($S.T[#index] + $S.K) %member static class $S {
        public static readonly double[] T = {{Array}};
        public static readonly double K = #real<constant, T:array>;
        static $S() { #block<constant, T:array, total K:real> } } %tamper $S.T[0] += 1;
        """,
        $$"""
        $S.K %member static class $S {
        static readonly double[] T = {{Array}};
        static readonly double Loaded = Load();
        public static readonly double K = Digest(T);
        static double Load() { #body<constant, T:array> } }
        """,
        $$"""
        $S.K %member static class $R { public static readonly double[] T = {{Array}}; }
        static class $S { static $S() { } public static readonly double K = Digest($R.T); } %tamper $R.T[0] += 1;
        """,
        $$"""
        ($S.K + $R.T[0]) %member static class $R { public static readonly double[] T = {{Array}}; }
        static class $S { static $S() { if (#bool<constant>) $R.T[0] += 1; } public static readonly double K = 1; }
        """,
        """
        $S.K %member static class $S {
        static readonly double[] T = [1];
        static readonly double Loaded = #bool<constant> ? T[0] = double.Parse("50") : 0;
        public static readonly double K = T[0]; }
        """);
}
