using Reach.Generators.Symbolics;

namespace Reach.Generators.Emit;

/// <summary>Emits the kernels that evaluate nodes of the graph: f, its Jacobian and the watch values.</summary>
internal sealed class KernelEmitter(CodeWriter code, ModelSignature signature, Formula formula, CancellationToken cancellation)
{
    /// <summary>The most scratch that a kernel emitted so far needs.</summary>
    public int ScratchLength { get; private set; }

    public void EmitRates() => Emit(
        "Rates", "f(t, x, p)", [("f", signature.States)], [.. formula.Rates.Select((rate, i) => new KernelResult("f", i, rate))], [Dialect.Scalar, .. Dialect.Lanes]);

    public void EmitSlopes()
    {
        // Each row's entries follow its rate, whose intermediate values they share.
        var rows = formula.Slopes.Select((slope, k) => (slope.Row, Result: new KernelResult("j", k, slope.Node))).ToLookup(entry => entry.Row, entry => entry.Result);
        Emit(
            "Slopes",
            "f and the entries of its Jacobian, in the order of SlopeTable",
            [("f", signature.States), ("j", formula.Slopes.Count)],
            [.. formula.Rates.SelectMany((rate, i) => rows[i].Prepend(new KernelResult("f", i, rate)))],
            [Dialect.Scalar, Dialect.Bounds, .. Dialect.Lanes]);
    }

    public void EmitWatch()
    {
        if (formula.Watched.Count > 0)
        {
            Emit(
                "Watch",
                "The values at whose zeros f has a kink or may have a pulse",
                [("w", formula.Watched.Count)],
                [.. formula.Watched.Select((node, i) => new KernelResult("w", i, node))],
                [.. Dialect.Lanes]);
        }
    }

    private void Emit(string name, string summary, (string Name, int Length)[] outputs, KernelResult[] results, Dialect[] dialects)
    {
        var onLanes = new KernelPlan([.. results.Select(result => result with { Node = formula.LaneForms[result.Node] })], foldsConstants: true);
        foreach (var dialect in dialects)
        {
            var plan = dialect is LaneDialect ? onLanes : new KernelPlan(results, foldsConstants: !dialect.Encloses);
            ScratchLength = Math.Max(ScratchLength, plan.ScratchLength);
            (string Name, int Length)[] spans = [("x", signature.States), ("p", signature.Parameters), .. outputs, ("scratch", plan.ScratchLength)];
            var parameters = $"{dialect.Type} t, " + string.Join(", ", spans.Select((span, i) => $"{(i < 2 ? dialect.Input : dialect.Output)} {span.Name}"));

            code.Gap();
            code.Line($"// {summary}{(dialect.Encloses ? ", bounded over a box" : dialect is LaneDialect ? ", one trajectory a lane" : "")}.");
            var header = $"protected override void {name}({parameters})";
            if (plan.Parts is [var only])
            {
                EmitPart(header, dialect, plan, only, spans);
                continue;
            }

            code.Open(header);
            for (var i = 0; i < plan.Parts.Count; i++)
            {
                code.Line($"{name}{i}(t, {string.Join(", ", spans.Select(span => span.Name))});");
            }

            code.Close();
            for (var i = 0; i < plan.Parts.Count; i++)
            {
                code.Gap();
                EmitPart($"private static void {name}{i}({parameters})", dialect, plan, plan.Parts[i], spans);
            }
        }
    }

    private void EmitPart(string header, Dialect dialect, KernelPlan plan, KernelPart part, (string Name, int Length)[] spans)
    {
        cancellation.ThrowIfCancellationRequested();
        if (dialect is LaneDialect)
        {
            code.Line(LaneDialect.Optimized);
        }

        code.Open(header);

        // Once it knows a span's length, the JIT drops the bounds checks.
        foreach (var (span, length) in spans.Where(span => span.Length > 1))
        {
            code.Line($"{span} = {span}.Slice(0, {length});");
        }

        code.Gap();
        new PartWriter(code, dialect, plan, part, signature.States).Write();
        code.Close();
    }
}
