using Reach.Generators.Symbolics;

namespace Reach.Generators.Emit;

/// <summary>Emits the kernels that evaluate nodes of the graph: f, its Jacobian and the watch values.</summary>
internal sealed class KernelEmitter(CodeWriter code, ModelSignature signature, Formula formula, CancellationToken cancellation)
{
    /// <summary>The most scratch that a kernel emitted so far needs.</summary>
    public int ScratchLength { get; private set; }

    public void EmitRates() => Emit("Rates", "f(t, x, p)", ["f"], [.. Stores("f", formula.Rates)], [Dialect.Scalar, .. Dialect.Lanes]);

    public void EmitSlopes()
    {
        // Each row's entries follow its rate, whose intermediate values they share.
        var rows = Stores("j", formula.Slopes.Select(slope => slope.Node)).ToLookup(store => formula.Slopes[store.Target!.Value.Index].Row);
        Emit(
            "Slopes",
            "f and the entries of its Jacobian, in the order of SlopeTable",
            ["f", "j"],
            [.. Stores("f", formula.Rates).SelectMany((rate, i) => rows[i].Prepend(rate))],
            [Dialect.Scalar, Dialect.Bounds, .. Dialect.Lanes]);
    }

    public void EmitWatch()
    {
        if (formula.Watched.Count > 0)
        {
            Emit("Watch", "The values at whose zeros f has a kink or may have a pulse", ["w"], [.. Stores("w", formula.Watched)], [.. Dialect.Lanes]);
        }
    }

    private static IEnumerable<Step> Stores(string span, IEnumerable<Node> nodes) => nodes.Select((node, i) => new Step(node, new Entry(span, i)));

    private void Emit(string name, string summary, string[] outputs, Step[] results, Dialect[] dialects)
    {
        string[] spans = ["x", "p", .. outputs, KernelPlan.Scratch];
        var onLanes = new KernelPlan([.. results.Select(result => result with { Node = formula.LaneForms[result.Node] })], signature.States, foldsConstants: true);
        foreach (var dialect in dialects)
        {
            var plan = dialect is LaneDialect ? onLanes : new KernelPlan(results, signature.States, foldsConstants: !dialect.Encloses);
            ScratchLength = Math.Max(ScratchLength, plan.ScratchLength);
            var parameters = $"{dialect.Type} t, " + string.Join(", ", spans.Select((span, i) => $"{(i < 2 ? dialect.Input : dialect.Output)} {span}"));

            code.Gap();
            code.Line($"// {summary}{(dialect.Encloses ? ", bounded over a box" : dialect is LaneDialect ? ", one trajectory a lane" : "")}.");
            var header = $"protected override void {name}({parameters})";
            if (plan.Parts is [var only])
            {
                EmitMethod(header, dialect, Body(dialect, only, spans, shifted: []));
            }
            else
            {
                code.Open(header);
                EmitParts(name, parameters, dialect, plan, spans);
            }
        }
    }

    /// <summary>Calls each part. Parts that differ only in where they start in the spans share one method.</summary>
    private void EmitParts(string name, string parameters, Dialect dialect, KernelPlan plan, string[] spans)
    {
        var (methods, shifted) = (new Dictionary<string, int>(), spans.Where(span => span != KernelPlan.Scratch).ToArray());
        foreach (var part in plan.Parts)
        {
            var body = Body(dialect, part, spans, shifted);
            var number = methods.TryGetValue(body, out var known) ? known : methods[body] = methods.Count;
            code.Line($"{name}{number}(t, {string.Join(", ", spans)}, {string.Join(", ", shifted.Select(span => part.Window(span)?.Start ?? 0))});");
        }

        code.Close();
        foreach (var method in methods.OrderBy(method => method.Value))
        {
            code.Gap();
            EmitMethod($"private static void {name}{method.Value}({parameters}, {string.Join(", ", shifted.Select(span => $"int {span}Start"))})", dialect, method.Key);
        }
    }

    private string Body(Dialect dialect, KernelPart part, string[] spans, string[] shifted)
    {
        cancellation.ThrowIfCancellationRequested();
        var (body, starts) = (new CodeWriter(), new Dictionary<string, int>());
        foreach (var span in spans)
        {
            // Once it knows a span's length, the JIT drops the bounds checks.
            if (part.Window(span) is var (start, length))
            {
                var isShifted = shifted.Contains(span);
                starts[span] = isShifted ? start : 0;
                body.Line($"{span} = {span}.Slice({(isShifted ? $"{span}Start, {length}" : $"0, {start + length}")});");
            }
        }

        body.Gap();
        new PartWriter(body, dialect, part, starts).Write();
        return body.ToString();
    }

    private void EmitMethod(string header, Dialect dialect, string body)
    {
        if (dialect is LaneDialect)
        {
            code.Line(LaneDialect.Optimized);
        }

        code.Open(header);
        code.Lines(body);
        code.Close();
    }
}
