using Microsoft.CodeAnalysis;

namespace Reach.Generators.Tests.Support;

/// <summary>Many small cases in one project, since each compilation is slow. Each has a file and a namespace of its own.</summary>
internal sealed class Batch(IEnumerable<string> cases, Func<string, string> source, string shared = "")
{
    private readonly List<string> cases = [.. cases];
    private Project? project;

    private Project Project => project ??= new([.. cases.Select((text, i) => $"namespace Case{i}; {source(text)}"), shared]);

    public BuiltModel Model(string text) => Project.Model($"Case{cases.IndexOf(text)}.M");

    public Type Type(string text, string name) => Project.Type($"Case{cases.IndexOf(text)}.{name}");

    public IEnumerable<Diagnostic> Diagnostics(string text) =>
        Project.Diagnostics.Where(diagnostic => diagnostic.Location.SourceTree.FilePath == $"User{cases.IndexOf(text)}.cs");
}
