using System.Text.RegularExpressions;

namespace Reach.Generators.Tests.Fuzzing.Derivation;

/// <summary>What fills a hole.</summary>
internal enum Use
{
    /// <summary><c>#sort</c> is any production of the sort.</summary>
    Derive,

    /// <summary><c>@sort</c> is a variable that is only read.</summary>
    Read,

    /// <summary><c>@!sort</c> is a variable whose members may change it. A readonly struct then gets a defensive copy.</summary>
    Change,

    /// <summary><c>@=sort</c> is a variable that is assigned.</summary>
    Assign,
}

/// <summary>
/// A gap in a template, such as <c>#real&lt;pure, $v:real&gt;</c>. <see cref="Scope.With"/> lists the options that change
/// the scope. Beyond them, <c>as v</c> lets <c>$v</c> repeat the filling, and <c>captured</c> asks for a variable that a
/// lambda may use. Any other <c>$name</c> is a fresh identifier.
/// </summary>
internal sealed partial record Hole(Use Use, string Sort, string[] Options)
{
    public string? Alias => Array.Find(Options, option => option.StartsWith("as ", StringComparison.Ordinal))?["as ".Length..];

    [GeneratedRegex(@"(?<use>#|@[!=]?)(?<sort>[a-z]\w*)(?:<(?<options>[^<>]*)>)?|\$(?<name>[A-Za-z]\w*)")]
    public static partial Regex Pattern { get; }

    /// <summary>The hole that <see cref="Pattern"/> matched, or null for a name.</summary>
    public static Hole? From(Match match)
    {
        var use = match.Groups["use"].Value switch { "@" => Use.Read, "@!" => Use.Change, "@=" => Use.Assign, _ => Use.Derive };
        var options = match.Groups["options"].Value.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return match.Groups["name"].Success ? null : new Hole(use, match.Groups["sort"].Value, options);
    }

    public bool Allows(Access access) =>
        (Use != Use.Assign || access is Access.Var or Access.Ref) && (access is Access.Let or Access.Var || !Options.Contains("captured"));
}
