namespace Reach.Generators.Tests.Fuzzing.Derivation;

/// <summary>
/// One way to write a sort: C# with <see cref="Hole"/>s. Text after <c>%member</c> goes into the model's class. Text after
/// <c>%tamper</c> is a statement that changes static state, and runs once the model has been compared with F.
/// </summary>
internal sealed class Production
{
    public Production(Family family, string sort, string template)
    {
        (Family, Sort, Template) = (family, sort, template);
        (var rest, Tampering) = Cut(template, "%tamper");
        (Code, Member) = Cut(rest, "%member");
        Holes = [.. Hole.Pattern.Matches(Code).Select(Hole.From).OfType<Hole>()];
    }

    public Family Family { get; }

    public string Sort { get; }

    public string Template { get; }

    public string Code { get; }

    public string? Member { get; }

    public string? Tampering { get; }

    /// <summary>The holes of <see cref="Code"/>, which decide where the production can stand.</summary>
    public Hole[] Holes { get; }

    /// <summary>Whether it may be used when the program is large enough. Leaves must not lead back to their own sort.</summary>
    public bool IsLeaf { get; init; }

    /// <summary>Its share among the productions of its sort and family.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>The jump that it makes, which the scope must allow.</summary>
    public Jumps Jump { get; init; }

    /// <summary>Set if it is a statement that declares the variable <c>$v</c> of its sort.</summary>
    public Access? Declares { get; init; }

    private static (string Before, string? After) Cut(string text, string marker) =>
        text.Split(marker, 2, StringSplitOptions.TrimEntries) is [var before, var after] ? (before, after) : (text, null);
}
