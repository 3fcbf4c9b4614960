using System.Globalization;
using System.Runtime.Loader;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Reach.Generators.Tests.Fuzzing.Derivation;
using Reach.Generators.Tests.Support;

namespace Reach.Generators.Tests.Fuzzing.Checking;

/// <summary>A program to check. Unless it is compiled in full, its <see cref="UnusedKernels"/> are left out.</summary>
internal sealed record Candidate(string Source, bool IsCompiledInFull);

/// <summary>Takes many programs through the generator and the compiler at once, each in a namespace of its own.</summary>
internal sealed class ProgramBatch
{
    private const string Crash = "REACH021", Prefix = "Program";

    private static readonly CSharpCompilation Shared = CompileSharedCode();

    private readonly IReadOnlyList<Candidate> programs;
    private readonly Outcome?[] outcomes;

    private ProgramBatch(IReadOnlyList<Candidate> programs) => (this.programs, outcomes) = (programs, new Outcome[programs.Count]);

    public static Outcome[] Check(IReadOnlyList<Candidate> programs) => new ProgramBatch(programs).Check();

    private static CSharpCompilation CompileSharedCode()
    {
        const string Usings = "global using System.Diagnostics; global using System.Numerics; global using static Shared;";
        var compilation = Project.Compile([Usings, .. Grammar.Families.Select(family => family.SharedCode)]);
        var options = compilation.Options.WithNullableContextOptions(NullableContextOptions.Annotations).WithConcurrentBuild(false);
        return compilation.WithOptions(options);
    }

    private static SyntaxTree Parse(Candidate program, int index) =>
        CSharpSyntaxTree.ParseText($"namespace {Prefix}{index};\n{program.Source}");

    private static bool IsError(Diagnostic diagnostic) => diagnostic.Severity == DiagnosticSeverity.Error;

    private static bool IsGenerated(SyntaxTree? tree) => tree?.FilePath.EndsWith(".g.cs", StringComparison.Ordinal) == true;

    private static string Describe(Diagnostic diagnostic) => $"{diagnostic.Id}: {diagnostic.GetMessage(CultureInfo.InvariantCulture)}";

    /// <summary>The program that a file belongs to, or null for shared code.</summary>
    private static int? Owner(SyntaxTree? tree) => tree?.GetCompilationUnitRoot().Members is [BaseNamespaceDeclarationSyntax space]
        ? int.Parse(space.Name.ToString()[Prefix.Length..], CultureInfo.InvariantCulture)
        : null;

    private Outcome[] Check()
    {
        var input = Shared.AddSyntaxTrees(programs.Select(Parse).ToList());
        CSharpGeneratorDriver.Create(new ReachGenerator()).RunGeneratorsAndUpdateCompilation(input, out var output, out var diagnostics);

        // The compiler reports an exception that leaves the generator under an id of its own.
        var crashes = diagnostics.Where(found => found.Id == Crash || found.Id.StartsWith("CS", StringComparison.Ordinal)).ToList();
        if (programs.Count > 1 && crashes.Exists(crash => Owner(crash.Location.SourceTree) is null))
        {
            var half = programs.Count / 2;
            return [.. Check([.. programs.Take(half)]), .. Check([.. programs.Skip(half)])];
        }

        crashes.ForEach(crash => outcomes[Owner(crash.Location.SourceTree) ?? 0] = new(Finding.GeneratorCrashed, Describe(crash)));
        NoteRefusals(output, diagnostics.Where(IsError).ToLookup(found => Owner(found.Location.SourceTree)));
        Compare(Emit(Lighten(output)));
        return outcomes;
    }

    /// <summary>A refusal may point into shared code, so the output tells which programs were refused: they have no kernels.</summary>
    private void NoteRefusals(Compilation output, ILookup<int?, Diagnostic> errors)
    {
        var accepted = output.SyntaxTrees.Where(tree => IsGenerated(tree) && tree.ToString().Contains("GeneratedModel")).Select(Owner);
        foreach (var i in Enumerable.Range(0, programs.Count).Except(accepted.OfType<int>()))
        {
            outcomes[i] ??= new(Finding.Refused, errors[i].Select(Describe).FirstOrDefault("in shared code"));
        }
    }

    private Compilation Lighten(Compilation output)
    {
        var trees = output.SyntaxTrees.Where(tree => IsGenerated(tree) && !programs[Owner(tree).Value].IsCompiledInFull).ToList();
        return output.RemoveSyntaxTrees(trees).AddSyntaxTrees(trees.ConvertAll(UnusedKernels.Remove));
    }

    /// <summary>Compiles the programs, leaving out those that have errors.</summary>
    private byte[] Emit(Compilation compilation)
    {
        using var image = new MemoryStream();
        var result = compilation.Emit(image);

        // Users may treat warnings as errors, and cannot change generated code.
        var faults = result.Diagnostics
            .Where(found => IsError(found) || (found.Severity == DiagnosticSeverity.Warning && IsGenerated(found.Location.SourceTree)))
            .OrderBy(found => IsGenerated(found.Location.SourceTree))
            .GroupBy(found => Owner(found.Location.SourceTree) ?? throw new InvalidOperationException($"Shared code is not valid: {found}"))
            .ToDictionary(group => group.Key, group => group.First());
        foreach (var (i, fault) in faults)
        {
            var tree = fault.Location.SourceTree;
            var detail = $"{Describe(fault)} in '{tree.GetText().Lines.GetLineFromPosition(fault.Location.SourceSpan.Start)}'";
            outcomes[i] = new(IsGenerated(tree) ? Finding.OutputDoesNotCompile : Finding.InvalidProgram, detail);
        }

        var faulty = compilation.SyntaxTrees.Where(tree => Owner(tree) is { } i && faults.ContainsKey(i));
        return result.Success ? image.ToArray() : Emit(compilation.RemoveSyntaxTrees(faulty));
    }

    private void Compare(byte[] image)
    {
        var context = new AssemblyLoadContext(name: null, isCollectible: true);
        var assembly = context.LoadFromStream(new MemoryStream(image));
        for (var i = 0; i < outcomes.Length; i++)
        {
            outcomes[i] ??= new Comparison(assembly.GetType($"{Prefix}{i}.M")).Run();
        }

        context.Unload();
    }
}
