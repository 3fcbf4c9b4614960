using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Reach.Generators.Emit;
using Reach.Generators.Reading;

namespace Reach.Generators;

/// <summary>Adds a differentiated <c>Model</c> to every class marked <c>[ReachModel]</c>.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class ReachGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        // F may call into any file, so every edit reads it again. Only a model that came out different is emitted again.
        var readings = context.SyntaxProvider.ForAttributeWithMetadataName(
            "Reach.ReachModelAttribute", static (node, _) => node is TypeDeclarationSyntax, ModelReader.Read);

        context.RegisterSourceOutput(
            readings.SelectMany(static (reading, _) => reading.Diagnostics),
            static (output, diagnostic) => output.ReportDiagnostic(diagnostic));

        context.RegisterSourceOutput(
            readings.Select(static (reading, _) => reading.Model).Where(static model => model is not null).WithTrackingName("Models"),
            static (output, model) => output.AddSource(ModelEmitter.FileName(model!.Home), ModelEmitter.Emit(model, output.CancellationToken)));
    }
}
