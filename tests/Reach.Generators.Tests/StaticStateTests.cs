using Reach.Generators.Tests.Support;

namespace Reach.Generators.Tests;

/// <summary>A case is three parts: the members of a class Data, what F reads of them, and what is done before the check.</summary>
public class StaticStateTests
{
    private const string Shared = """
        using System.Runtime.CompilerServices;
        readonly struct Lookup(double[] values) { public ref double this[int i] => ref values[i]; }
        class Box<T>(T[] values) { public ref T First => ref values[0]; }
        static class Store<T> { static readonly T[] Values = new T[1]; public static ref T First => ref Values[0]; }
        record Gain(double Value);
        record Doubled(double Value) : Gain(Value);
        enum Mode : ulong { Off, On = ulong.MaxValue }
        static class Memory { public static ref T Unlock<T>(in T value) => ref Unsafe.AsRef(in value); }
        """;

    private const string Pair = "static readonly Func<double>[] T = [() => 1, () => 2]; ";

    private static readonly string[] Changed =
    [
        "public static readonly double[] T = [1, 2]; ¦ T[0] ¦ T[0] = -1; T[1] = -2;",
        "static readonly double[] T = [1, 2]; ¦ T[0] ¦ T[1] = 3;",
        "static readonly double[] T = [0]; ¦ CopySign(1, T[0]) ¦ T[0] = -0.0;",
        "static readonly double[] T = [double.NaN]; ¦ double.IsNaN(T[0]) ? 1 : 2 ¦ T[0] = 1;",
        "static readonly long[] T = [1L << 60]; ¦ T[0] % 7 ¦ T[0]++;",
        "static readonly float[] T = [0.1f]; ¦ T[0] ¦ T[0]++;",
        "static readonly Mode[] T = [Mode.On]; ¦ T[0] == Mode.On ? 1 : 2 ¦ T[0] = Mode.Off;",
        "static readonly string[] T = [\"a\"]; ¦ T[0] == \"a\" ? 1 : 2 ¦ T[0] = \"b\";",
        "static readonly double?[] T = [null, 1]; ¦ T[0] ?? 2 ¦ T[0] = 1;",
        "static readonly object[] T = [1]; ¦ T[0] is int ? 1 : 2 ¦ T[0] = 1L;",
        "static readonly Range[] T = [1..^1]; ¦ (new double[5])[T[0]].Length ¦ T[0] = 1..1;",
        "static int[,] T { get; } = { { 1, 2 } }; ¦ T[0, 1] ¦ T[0, 1]++;",
        "static readonly double[][,] T = [new double[2, 3]]; ¦ T[0].GetLength(0) ¦ T[0] = new double[3, 2];",
        "static readonly double[][] T = [[1], [0]]; ¦ T[1].Length ¦ T[1] = [0, 0];",
        "static readonly List<double> T = [1]; ¦ T.Count ¦ T.Add(0);",
        "static readonly Memory<int> T = new[] { 1, 2 }.AsMemory(1); ¦ T.Span[0] ¦ T.Span[0]++;",
        "static readonly ImmutableArray<double[]> T = [[1]]; ¦ T[0][0] ¦ T[0][0]++;",
        "static readonly double[] U = [1]; static readonly IReadOnlyList<double> T = Array.AsReadOnly(U); ¦ T[0] ¦ U[0]++;",
        "static readonly (bool On, double Gain)[] T = [(true, 2)]; ¦ T[0].On ? T[0].Gain : 0 ¦ T[0].On = false;",
        "static readonly (int, int, int, int, int, int, int, int)[] T = [default]; ¦ T[0].Item8 ¦ T[0].Item8++;",
        "static readonly Dictionary<string, double> T = new() { { \"k\", 2 } }; ¦ T[\"k\"] ¦ T[\"k\"] = 3;",
        "static readonly Dictionary<string, int>[] T = [new() { [\"k\"] = 2 }]; ¦ T[0].ContainsKey(\"K\") ? 1 : 2 "
            + "¦ T[0] = new(T[0], StringComparer.OrdinalIgnoreCase);",

        // Objects, structs, generic types and types that the model may not name.
        "static readonly Gain[] T = [new(2)]; ¦ T[0].Value ¦ T[0] = new(3);",
        "static readonly Gain[] T = [new(2)]; ¦ T[0] is Doubled ? 1 : 2 ¦ T[0] = new Doubled(2);",
        "class C; static readonly C[] T = [new(), new()]; ¦ T[0] == T[1] ? 1 : 2 ¦ T[0] = T[1];",
        "class C { public readonly C[] Next = new C[1]; } static readonly C T = new(); static Data() => T.Next[0] = T; "
            + "¦ T.Next[0] == T ? 1 : 2 ¦ T.Next[0] = new();",
        "static readonly Lookup T = new([1]); ¦ T[0] ¦ T[0]++;",
        "static readonly Lookup? T = new([1]); ¦ T.Value[0] ¦ T.Value[0]++;",
        "static readonly Box<double> T = new([1]); ¦ T.First ¦ T.First++;",
        "struct S { public double A; } static readonly Box<S> T = new([default]); ¦ T.First.A ¦ T.First.A++;",
        "struct S { public double A; } ¦ Store<(S, int)>.First.Item1.A ¦ Store<(S, int)>.First.Item1.A++;",
        "static readonly Local T = new(); ¦ T.V[0] ¦ T.V[0]++;",
        "interface I { double Next(); double Now { get; } } struct S : I { public double Now { get; set; } "
            + "public double Next() => ++Now; } "
            + "static readonly I T = new S(); ¦ T.Now ¦ T.Next();",
        "static readonly double T = 1; ¦ T ¦ Memory.Unlock(in T) = 2;",

        // Delegates and queries.
        "static readonly double[] U = [1]; static readonly Func<double> T = Of(U); "
            + "static Func<double> Of(double[] a) => () => a[0]; ¦ T() ¦ U[0]++;",
        "static readonly (Func<double> Get, Action Set) T = Of(1); static (Func<double>, Action) Of(double k) => (() => k, () => k++); "
            + "¦ T.Get() ¦ T.Set();",
        "static readonly Func<double>[] T = [Of(1)]; static Func<double> Of(double k) { return G; double G() => H(); double H() => k; } "
            + "¦ T[0]() ¦ T[0] = Of(2);",
        "static readonly Func<double, double>[] T = [Sin]; ¦ T[0](1) ¦ T[0] = Cos;",
        "static readonly double[] U = [1, 2]; "
            + "static readonly Func<double, double>[] T = [.. U.Select(Func<double, double> (k) => v => k * v)]; "
            + "¦ T[0](1) ¦ T[0] = T[1];",
        "static readonly Func<double, double>[] T = [v => v]; ¦ T[0](1) ¦ T[0] = v => 2 * v;",
        "static readonly Func<double, double>[] T = [Sin]; ¦ T[0](1) ¦ T[0] = (Func<double, double>)Cos + Sin;",
        "class C(double[] a) { public double Get() => a[0]; } static readonly double[] U = [1]; "
            + "static readonly Func<double> T = new C(U).Get; "
            + "¦ T() ¦ U[0]++;",
        "class C(double[] a) { public readonly Func<double> Get = () => a[0]; } static readonly double[] U = [1]; "
            + "static readonly C T = new(U); "
            + "¦ T.Get() ¦ U[0]++;",
        "class C(double[] a) { public Func<double> Of(int k) { for (var i = 1; ; i++) { var j = i; return () => a[0] * k * j; } } } "
            + "static readonly double[] U = [1]; static readonly Func<double> T = new C(U).Of(2); ¦ T() ¦ U[0]++;",
        "static readonly double[] U = [1]; static readonly IEnumerable<double> T = U.Select(v => 2 * v); ¦ T.Sum() ¦ U[0]++;",
        "static readonly double[] U = [1]; static readonly IEnumerable<Func<double>> T = U.Select(Func<double> (k) => () => k); "
            + "¦ T.Count() + T.First()() ¦ U[0]++;",
        "static readonly List<double> U = [1]; static readonly IEnumerable<double> T = Of(U); "
            + "static IEnumerable<double> Of(List<double> a) { foreach (var v in a) yield return v; } ¦ T.Sum() ¦ U.Add(1);",
        "static readonly double[] U = [1]; static readonly Func<double> T = Of(); "
            + "static Func<double> Of() { var a = new { K = 2, V = U }; return () => a.K * a.V[0]; } ¦ T() ¦ U[0]++;",
        "static readonly Dictionary<int, int>[] T = [new() { [1] = 2 }]; ¦ T[0].ContainsKey(3) ? 1 : 2 "
            + "¦ T[0] = new(T[0], EqualityComparer<int>.Create((_, _) => true, _ => 0));",

        // Lambdas that look alike.
        Pair + "¦ T[0]() ¦ Array.Reverse(T);",
        Pair + "¦ T[0]() ¦ T[0] = T[1];",
        Pair + "static readonly IReadOnlyList<Func<double>> U = T; ¦ T[0]() ¦ ((Func<double>[])U)[0] = U[1];",
        Pair + "¦ T[0]() ¦ ((Func<double>[])T.AsEnumerable())[0] = T[1];",
        "static readonly IReadOnlyList<Func<double>> T = new Func<double>[] { () => 1, () => 2 }; "
            + "¦ T[0]() ¦ ((Func<double>[])T)[0] = T[1];",
        "record R(Func<double>[] Rates); static readonly (R, int) T = (new([() => 1, () => 2]), 0); "
            + "¦ T.Item1.Rates[0]() ¦ T.Item1.Deconstruct(out var rates); rates[0] = rates[1];",
        "class C { public readonly Func<double>[] A, B; public C(Func<double>[] f) { A = f; B = f; } } "
            + "static readonly C T = new([() => 1, () => 2]); ¦ T.A[0]() ¦ T.B[0] = T.B[1];",
        "interface I { double Get(); void Swap(); } struct S : I { public Func<double> A, B; public double Get() => A(); "
            + "public void Swap() => A = B; } static readonly I T = new S { A = () => 1, B = () => 2 }; ¦ T.Get() ¦ T.Swap();",
        "interface I { double Get(); } class C : I { public double Get() => 1; double I.Get() => 2; } static readonly C U = new(); "
            + "static readonly Func<double>[] T = [U.Get]; ¦ T[0]() ¦ T[0] = ((I)U).Get;",
        "static readonly Func<double>[] T = [() => 1, () => 2]; static void Set(out Func<double> a, Func<double> b) => a = b; "
            + "¦ T[0]() ¦ Set(out T[0]!, T[1]);",

        // A value that the platform rounds is held to its bits if other code can move it.
        "static readonly double[] T = [Exp(-1)]; ¦ T[0] ¦ T[0] = BitIncrement(T[0]);",
        "static readonly double T = Sqrt(2); ¦ T ¦ Memory.Unlock(in T) = BitIncrement(T);",
        "static readonly double T = Exp(-1); ¦ T ¦ Memory.Unlock(in T) *= 1 + 1e-10;",
    ];

    /// <summary>These differ from what the generator read before the first check.</summary>
    private static readonly string[] Different =
    [
        "static readonly double[] U = [0]; static readonly int Loaded = Load(); static readonly double T = U[0]; "
            + "static int Load() { U[0] = double.Parse(\"50\"); return 0; } ¦ T ¦",
        "static readonly double[] U = [0]; static class Late { static Late() { } public static readonly double T = U[0]; } "
            + "¦ Late.T ¦ U[0] = 50;",
        "static readonly double[] T = [0]; static class Late { static Late() => T[0] = 50; public static double Same(double v) => v; } "
            + "¦ T[0] + Late.Same(1) ¦",
        "static int count; static readonly int Loaded = Load(); static readonly double T = count; "
            + "static int Load() => count = int.Parse(\"5\"); ¦ T ¦",
    ];

    private static readonly string[] Unchanged =
    [
        "class C { public readonly double K = 2; public int Calls; public readonly List<int> Log = []; } static readonly C T = new(); "
            + "¦ T.K ¦ T.Calls++; T.Log.Add(1);",
        "static readonly double[] U = [1]; static readonly double T = U[0]; ¦ T ¦ _ = T; U[0]++;",
        "static readonly double[] T = [1]; ¦ T.Length ¦ T[0]++;",
        "static readonly IEnumerable<int> T = Enumerable.Range(0, int.MaxValue).Select(i => i); ¦ T.Take(3).Sum() ¦",
        "static readonly Func<double, double> T = v => v, U = v => v * v; ¦ T(2) + U(3) ¦",
        "static readonly Func<double, double>[] T = [v => v, v => v * v]; ¦ T[1](3) + T.Sum(f => f(2)) ¦",
        "record R(Func<double> Rate); static readonly List<R> T = [new(() => 1), new(() => 2)]; ¦ T[1].Rate() ¦",
        "static readonly Func<double>[] T = new Func<double>[2]; static Data() { for (var i = 0; i < 2; i++) { var k = i; "
            + "T[i] = () => k + i; } } "
            + "¦ T[0]() + T[1]() ¦",
        "static readonly Func<int, int> T = Of(); static Func<int, int> Of() { Func<int, int> f = null!; "
            + "return f = n => n < 1 ? 1 : n * f(n - 1); } "
            + "¦ T(4) ¦",
        "static readonly Func<double, double> U = Sin, T = Twice<double>(new(U)); "
            + "static Func<V, V> Twice<V>(Func<V, V> f) => v => f(f(v)); ¦ T(1) ¦",
        "static readonly Func<double> T = new double[] { 1, 2 }.Sum; static readonly Func<int, bool> U = new List<int> { 1 }.Contains; "
            + "¦ U(1) ? 1 : T() ¦",
        Pair + "static readonly int Unread = int.Parse(\"1\"); ¦ T[1]() + T.Sum(f => f()) ¦",
        "enum Key { A } static readonly IReadOnlyDictionary<Key, (double Gain, int)> T = "
            + "new Dictionary<Key, (double, int)> { [Key.A] = (2, 1) }; ¦ T[Key.A].Gain ¦",
        "static readonly double[] U = [1, 2]; static readonly Func<double>[] T = "
            + "[.. from u in U let k = 2 * u select (Func<double>)(() => k + u)]; ¦ T[1]() ¦",
    ];

    /// <summary>Lambdas that could be swapped, and whose initializers cannot be run early to tell them apart.</summary>
    private static readonly string[] Refused =
    [
        "static readonly bool[] U = [true]; static class Late { public static readonly Func<double> T = U[0] ? () => 1 : () => 2; } "
            + "¦ Late.T() ¦ U[0] = false;",
        "static readonly Func<double>[] T = [() => 1, () => 2]; static readonly int Loaded = Load(); "
            + "static int Load() { lock (T) Array.Reverse(T); return 0; } ¦ T[0]() ¦",
        "static readonly Func<double>[] T = [() => 1, () => 2]; static readonly int One = Late.One(); "
            + "static class Late { static Late() => T[0] = T[1]; public static int One() => 1; } ¦ T[0]() ¦",
        "static int mode; static readonly int Loaded = Load(); static readonly Func<double> T = mode == 0 ? () => 1 : () => 2; "
            + "static int Load() => mode = int.Parse(\"5\"); ¦ T() ¦",
    ];

    private static readonly Batch Cases = new([.. Changed, .. Different, .. Unchanged, .. Refused], Source, Shared);

    public static TheoryData<string> ChangedCases => [.. Changed];

    public static TheoryData<string> DifferentCases => [.. Different];

    public static TheoryData<string> UnchangedCases => [.. Unchanged];

    public static TheoryData<string> RefusedCases => [.. Refused];

    [Theory]
    [MemberData(nameof(ChangedCases))]
    public void AChangeAtRunTimeIsNoticed(string text)
    {
        var model = Cases.Model(text);
        Assert.Null(model.ChangedTable);
        Assert.Equal(model.Original(0, 0, 0, 0, 0), model.Evaluate(0, 0, 0, 0, 0));

        Change(text);
        Assert.Equal(text.Contains("Store", StringComparison.Ordinal) ? "Store.Values" : "Data.T", model.ChangedTable);
    }

    [Theory]
    [MemberData(nameof(DifferentCases))]
    public void AValueThatWasGuessedWronglyIsNoticed(string text)
    {
        Change(text);
        var problem = new ReachProblem(Cases.Model(text).Model, [0, 0], [0, 0], 1);
        Assert.EndsWith(".T", Cases.Model(text).ChangedTable, StringComparison.Ordinal);
        Assert.Contains(".T'", Assert.Throws<ReachException>(() => problem.Solve()).Message, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(UnchangedCases))]
    public void WhatDoesNotReachFIsLetBe(string text)
    {
        var model = Cases.Model(text);
        Change(text);

        Assert.Null(model.ChangedTable);
        Assert.Equal(model.Original(0, 0, 0, 0, 0), model.Evaluate(0, 0, 0, 0, 0));
    }

    [Theory]
    [MemberData(nameof(RefusedCases))]
    public void WhatCannotBeCheckedIsRefused(string text) => Assert.Equal("REACH022", Assert.Single(Cases.Diagnostics(text)).Id);

    [Fact]
    public void AnInitializerThatThrowsIsNamed()
    {
        var members = "static readonly double K = 1; static readonly int Other = int.Parse(\"many\");";
        var model = new Project(Project.ModelWith("dx.Fill(K);", members)).Model();

        Assert.Contains("many", Assert.Throws<ReachException>(() => model.ChangedTable).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void LambdasThatAnotherAssemblyCanSwapAreReadAndChecked()
    {
        var project = new Project(
            "public static class Laws { public static readonly Func<double, double>[] Shapes = [v => v, v => v * v]; }",
            $"namespace Plant; partial class Outer {{ {Project.ModelWith("dx.Fill(Laws.Shapes[0](x[0]) - Laws.Shapes[1](p[0]));")} }}");

        // Before the model is first used.
        var shapes = (Func<double, double>[])project.Type("Laws").GetField("Shapes").GetValue(null);
        Array.Reverse(shapes);
        Assert.Equal("Laws.Shapes", project.Model().ChangedTable);

        Array.Reverse(shapes);
        Assert.Null(project.Model().ChangedTable);
        project.Model().MustMatchF();
    }

    [Fact]
    public void LambdasAreNotPinnedWhereOtherCodeRunsAsTheAssemblyLoads()
    {
        var members = Pair + "[System.Runtime.CompilerServices.ModuleInitializer] internal static void Load() => T[0] = T[1];";

        Assert.Equal("REACH022", Assert.Single(new Project(Project.ModelWith("dx.Fill(T[0]());", members)).Diagnostics).Id);
    }

    [Fact]
    public void AnotherPlatformMayRoundAConstantDifferently()
    {
        var members = "static readonly double Decay = Exp(-1e-3); static readonly double Gain = 1 - Decay; "
            + "public static void Round() { Memory.Unlock(in Decay) = BitIncrement(Decay); Memory.Unlock(in Gain) = 1 - Decay; }";
        var project = new Project(Project.ModelWith("dx.Fill(Gain + Decay * x[0]);", members), Shared);
        project.Type("M").GetMethod("Round").Invoke(null, null);

        Assert.NotEqual(project.Model().Evaluate(0, 0, 0, 0, 0), project.Model().Original(0, 0, 0, 0, 0));
        Assert.Null(project.Model().ChangedTable);
    }

    private static void Change(string text) => Cases.Type(text, "M").GetMethod("Change").Invoke(null, null);

    private static string Source(string text)
    {
        var parts = text.Split('¦');
        return $$"""
            file class Local { public readonly double[] V = [1]; }
            {{(text.Contains("Local", StringComparison.Ordinal) ? "file" : "")}} static class Data
            {
                {{parts[0]}}
                public static double Read() => {{parts[1]}};
                public static void Change() { {{parts[2]}} }
            }
            {{Project.ModelWith("dx.Fill(Data.Read());", "public static void Change() => Data.Change();")}}
            """;
    }
}
