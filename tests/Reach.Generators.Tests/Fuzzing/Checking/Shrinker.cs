using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace Reach.Generators.Tests.Fuzzing.Checking;

/// <summary>Cuts a faulty program down for as long as it keeps its kind of fault.</summary>
internal static class Shrinker
{
    /// <summary>Cuts are tried this many at a time, the largest first.</summary>
    private const int CutsInBatch = 24;

    public static (string Source, Outcome Outcome) Shrink(string source, Outcome outcome)
    {
        // A cut that failed seldom works later, so each is tried once.
        HashSet<(string Old, string New)> failed = [];
        while (true)
        {
            var text = SourceText.From(source);
            (string, string) Key(TextChange cut) => (text.ToString(cut.Span), cut.NewText);
            var cuts = CSharpSyntaxTree.ParseText(text).GetRoot().DescendantNodes(MayCutInside).SelectMany(Cuts)
                .Where(cut => cut.NewText.Length < cut.Span.Length && !failed.Contains(Key(cut)))
                .OrderBy(cut => cut.NewText.Length - cut.Span.Length)
                .Take(CutsInBatch)
                .ToList();
            if (cuts.Count == 0)
            {
                return (source, outcome);
            }

            var results = cuts.Zip(Check(cuts.Select(cut => text.WithChanges(cut).ToString()), outcome))
                .ToLookup(result => result.Second.Finding == outcome.Finding);
            failed.UnionWith(results[false].Select(result => Key(result.First)));
            if (results[true].Any())
            {
                (source, outcome) = Combine(text, [.. results[true]]);
            }
        }
    }

    private static Outcome[] Check(IEnumerable<string> sources, Outcome fault) =>
        ProgramBatch.Check([.. sources.Select(source => new Candidate(source, fault.Finding == Finding.OutputDoesNotCompile))]);

    /// <summary>Makes all the good cuts that do not overlap, or only the largest if together they lose the fault.</summary>
    private static (string Source, Outcome Outcome) Combine(SourceText text, List<(TextChange Cut, Outcome Outcome)> good)
    {
        List<TextChange> apart = [];
        foreach (var (cut, _) in good.Where(result => !apart.Exists(other => other.Span.OverlapsWith(result.Cut.Span))))
        {
            apart.Add(cut);
        }

        var combined = text.WithChanges(apart.OrderBy(cut => cut.Span.Start)).ToString();
        return apart.Count > 1 && Check([combined], good[0].Outcome)[0] is var outcome && outcome.Finding == good[0].Outcome.Finding
            ? (combined, outcome)
            : (text.WithChanges(good[0].Cut).ToString(), good[0].Outcome);
    }

    /// <summary>Leaves the model's attribute whole, and the steps of loops, without which they would not end.</summary>
    private static bool MayCutInside(SyntaxNode node) => node is not AttributeListSyntax && !Steers(node);

    private static bool Steers(SyntaxNode node) =>
        node is not StatementSyntax && node.Parent is ForStatementSyntax or WhileStatementSyntax or DoStatementSyntax;

    private static IEnumerable<TextChange> Cuts(SyntaxNode node)
    {
        IEnumerable<string> replacements = node switch
        {
            _ when Steers(node) => [],

            // The compiler itself throws on some loops over what is no collection.
            ExpressionSyntax { Parent: CommonForEachStatementSyntax } => [],
            MemberDeclarationSyntax { Parent: TypeDeclarationSyntax } => [""],
            StatementSyntax { Parent: BlockSyntax } => ["", .. node.DescendantNodes().OfType<BlockSyntax>().Select(Inside)],
            ExpressionSyntax and not (TypeSyntax or LiteralExpressionSyntax) when node.Parent is not ExpressionStatementSyntax =>
                ["1", .. Operands(node)],
            _ => [],
        };
        return replacements.Select(replacement => new TextChange(node.Span, replacement));
    }

    private static string Inside(BlockSyntax block) => block.Statements.ToString();

    private static IEnumerable<string> Arguments(InvocationExpressionSyntax call) =>
        call.ArgumentList.Arguments.Select(argument => argument.Expression.ToString());

    private static IEnumerable<string> Operands(SyntaxNode node) => node switch
    {
        InvocationExpressionSyntax { Expression: MemberAccessExpressionSyntax { Expression: not TypeSyntax and var receiver } } call =>
            Arguments(call).Append(receiver.ToString()),
        InvocationExpressionSyntax call => Arguments(call),
        MemberAccessExpressionSyntax or LambdaExpressionSyntax => [],
        _ => node.ChildNodes().OfType<ExpressionSyntax>().Select(operand => operand.ToString()),
    };
}
