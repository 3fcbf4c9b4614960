using System.Collections.Immutable;

namespace Reach.Generators.Tests.Fuzzing.Derivation;

/// <summary>The jumps that C# allows at some place.</summary>
[Flags]
internal enum Jumps
{
    None = 0,
    Loop = 1,
    Return = 2,
    ReturnValue = 4,
}

/// <summary>Statements being written. A variable is declared when first needed, ahead of the statement that needs it.</summary>
/// <param name="Start">The scope at the opening brace.</param>
internal sealed record Block(Scope Start)
{
    public List<string> Statements { get; } = [];

    public List<Variable> Variables { get; } = [];

    public Scope Scope => Start with { Block = this };
}

/// <summary>What may be written in a hole.</summary>
/// <param name="Level">The most that values may depend on.</param>
/// <param name="Depth">How many more productions may nest before only leaves are left.</param>
internal sealed record Scope(Level Level, int Depth)
{
    /// <summary>The variables that <see cref="Block"/> does not declare.</summary>
    public ImmutableList<Variable> Outer { get; init; } = [];

    /// <summary>Where variables can be declared. Without one, code has no effects until it opens a block of its own.</summary>
    public Block? Block { get; init; }

    /// <summary>The double to which a block adds the digests of its variables.</summary>
    public string? Total { get; init; }

    public Jumps Jumps { get; init; }

    public IEnumerable<Variable> Variables => Block is null ? Outer : Outer.Concat(Block.Variables);

    public Level LevelOf(string sort) => (Level)Math.Min((int)Level, (int)Grammar.Sorts[sort].Level);

    public Block Open() => new(this with { Outer = [.. Variables], Block = null });

    /// <summary>Applies one option of a hole. <c>[let|var|ref|in|total] name:sort</c> adds a variable that the template declares.</summary>
    public Scope With(string option) => option.Split(' ', ':') switch
    {
        ["constant"] => this with { Level = Level.Constant },
        ["time"] => this with { Level = LevelOf("time") },
        ["loop"] => this with { Jumps = Jumps | Jumps.Loop },
        ["void"] => this with { Jumps = Jumps.Return },
        ["lambda"] => new(Level, Depth) { Outer = [.. Variables.Where(variable => variable.CanBeCaptured)] },
        ["pure"] => new(Level, Depth) { Outer = [.. With("lambda").Outer.Select(variable => variable with { IsFrozen = true })] },
        ["captured"] or ["as", _] => this,
        ["total", var name, var sort] => With($"ref {name}:{sort}") with { Total = name },
        [var name, var sort] => With($"let {name}:{sort}"),
        [var access, var name, var sort] =>
            this with { Outer = Outer.Add(new(name, sort, LevelOf(sort), Enum.Parse<Access>(access, ignoreCase: true))) },
        _ => throw new ArgumentException($"A hole has the unknown option '{option}'.", nameof(option)),
    };
}
