using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace Reach.Generators.Tests.Fuzzing.Checking;

/// <summary>The generated kernels that <see cref="Comparison"/> never calls. They take most of the compiler's time.</summary>
internal static class UnusedKernels
{
    /// <summary>The generated file with the bodies of those kernels left out.</summary>
    public static SyntaxTree Remove(SyntaxTree generated)
    {
        var methods = generated.GetRoot().DescendantNodes(node => node is not MethodDeclarationSyntax).OfType<MethodDeclarationSyntax>();
        var cuts = methods.Where(IsUnused).Select(method => new TextChange(method.Body.Span, "=> throw null;"));
        return CSharpSyntaxTree.ParseText(generated.GetText().WithChanges(cuts).ToString(), path: generated.FilePath);
    }

    private static bool IsUnused(MethodDeclarationSyntax method)
    {
        var parameters = method.ParameterList.ToString();
        var isOfSlopes = method.Identifier.Text is "Slopes" or "Sensitivity";
        return method.Body is not null && (parameters.Contains("Vector") || (isOfSlopes && !parameters.Contains("Interval")));
    }
}
