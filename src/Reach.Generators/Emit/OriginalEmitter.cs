namespace Reach.Generators.Emit;

/// <summary>Emits what lets the runtime hold the generated code against the user's own F and tables.</summary>
internal static class OriginalEmitter
{
    public static void EmitCall(CodeWriter code, ModelHome home, ModelSignature signature)
    {
        string Argument(ArgumentRole role) => role switch
        {
            ArgumentRole.Time => "t",
            ArgumentRole.State => Build(signature.State, "x"),
            ArgumentRole.Parameters => Build(signature.Parameter, "p"),
            _ => "f",
        };

        var call = $"{home.FullName}.F({string.Join(", ", signature.Arguments.Select(Argument))})";
        code.Gap();
        code.Line("// F as it was written.");
        code.Open($"protected override void Original(double t, {Dialect.Scalar.Input} x, {Dialect.Scalar.Input} p, {Dialect.Scalar.Output} f)");
        code.Line(signature.State is null ? $"{call};" : $"var rates = {call};");
        for (var i = 0; i < signature.State?.Members.Count; i++)
        {
            code.Line($"f[{i}] = rates.{CodeWriter.Identifier(signature.State.Members[i])};");
        }

        code.Close();
    }

    public static void EmitTableChecks(CodeWriter code, Tables tables)
    {
        var checks = tables.Checks;
        if (checks.Count == 0)
        {
            return;
        }

        code.Gap();
        code.Line("// The kernels hold these entries as they were at compile time.");
        code.Open("protected override string? ChangedTable()");
        if (checks.Any(check => check.Checksum is not null))
        {
            code.Line("long sum;");
        }

        foreach (var check in checks)
        {
            var changed = check.Code;
            if (check.Checksum is { } checksum)
            {
                code.Line($"sum = {TableCheck.Seed};");
                code.Line($"foreach (double entry in {check.Code}) sum = unchecked((long.RotateLeft(sum, 23) ^ global::System.BitConverter.DoubleToInt64Bits(entry)) * {TableCheck.Multiplier});");
                changed = $"sum != {CodeWriter.Literal(checksum)}";
            }

            code.Line($"if ({changed}) return {CodeWriter.Literal(check.Table)};");
        }

        code.Line("return null;");
        code.Close();
        foreach (var field in tables.Fields)
        {
            const string Unsafe = "global::System.Runtime.CompilerServices.UnsafeAccessor";
            code.Gap();
            code.Line($"[{Unsafe}({Unsafe}Kind.{(field.IsStatic ? "StaticField" : "Field")}, Name = {CodeWriter.Literal(field.Name)})]");
            code.Line($"private static extern ref {field.Type} {field.Accessor}([{Unsafe}Type({CodeWriter.Literal(field.Owner)})] object? owner);");
        }
    }

    private static string Build(RecordShape? shape, string span) =>
        shape is null ? span
        : shape.HasConstructor ? $"new {shape.FullName}({string.Join(", ", shape.Members.Select((_, i) => $"{span}[{i}]"))})"
        : $"new {shape.FullName} {{ {string.Join(", ", shape.Members.Select((member, i) => $"{CodeWriter.Identifier(member)} = {span}[{i}]"))} }}";
}
