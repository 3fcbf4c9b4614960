namespace Reach.Generators.Emit;

/// <summary>Emits the check of static values. Each member and type is named by constants, which trimming and Native AOT follow.</summary>
internal static class StaticsEmitter
{
    private const int NumbersPerLine = 16;
    private const string Analysis = "global::System.Diagnostics.CodeAnalysis";
    private const string Check = "global::Reach.CompilerServices.StaticCheck";

    /// <summary>Keeping closures keeps the other nested types too, and these would warn of their members, which are never called.</summary>
    private static readonly string[] TrimWarnings = ["IL2026", "IL2110", "IL2111", "IL2118", "IL3050"];

    public static void Emit(CodeWriter code, StaticValues statics)
    {
        code.Gap();
        code.Line($"private static {Check}? statics;");
        code.Gap();
        code.Line("// The kernels hold static values as they were at compile time.");
        code.Line("protected override string? ChangedTable() => (statics ??= FindStatics()).FindChanged(ExpectedStatics);");

        code.Gap();
        EmitDependencies(code, statics.ClosureHomes);
        code.Open($"private static {Check} FindStatics()");
        code.Line("const global::System.Reflection.BindingFlags Any = global::System.Reflection.BindingFlags.Public");
        code.Line("    | global::System.Reflection.BindingFlags.NonPublic");
        code.Line("    | global::System.Reflection.BindingFlags.Static");
        code.Line("    | global::System.Reflection.BindingFlags.Instance;");
        EmitList(code, "global::System.Reflection.MemberInfo?[] members =", statics.Members);
        EmitList(code, "global::System.Type?[] types =", statics.Types);
        EmitList(code, "string[] texts =", statics.Texts.Select(CodeWriter.Literal));
        code.Line("return new(InitializeStatics, members, types, texts);");
        code.Close();

        code.Gap();
        code.Open("private static void InitializeStatics()");
        foreach (var type in statics.Initialized)
        {
            code.Line($"global::System.Runtime.CompilerServices.RuntimeHelpers.RunClassConstructor({type}.TypeHandle);");
        }

        code.Close();

        code.Gap();
        code.Open("private static global::System.ReadOnlySpan<long> ExpectedStatics => new long[]");
        foreach (var line in statics.Expected.Select((number, i) => (number, i)).GroupBy(item => item.i / NumbersPerLine))
        {
            code.Line(string.Join(" ", line.Select(item => $"{CodeWriter.Literal(item.number)},")));
        }

        code.Close("};");
    }

    private static void EmitDependencies(CodeWriter code, ValueList<string> homes)
    {
        const string Kinds = $"{Analysis}.DynamicallyAccessedMemberTypes";
        foreach (var home in homes)
        {
            code.Line($"[{Analysis}.DynamicDependency({Kinds}.PublicNestedTypes | {Kinds}.NonPublicNestedTypes, {home})]");
        }

        foreach (var warning in TrimWarnings.Where(_ => homes.Count > 0))
        {
            code.Line($"[{Analysis}.UnconditionalSuppressMessage(\"Trimming\", \"{warning}\")]");
        }
    }

    private static void EmitList(CodeWriter code, string declaration, IEnumerable<string> entries)
    {
        code.Open(declaration, "[");
        foreach (var entry in entries)
        {
            code.Line($"{entry},");
        }

        code.Close("];");
    }
}
