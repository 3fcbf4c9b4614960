namespace Reach.Generators.Tests.Fuzzing.Derivation;

/// <summary>The most that a value may depend on. The generator accepts more of C# at a lower level.</summary>
internal enum Level
{
    Constant,
    Time,
    State,
}

/// <summary>A nonterminal of the grammar.</summary>
/// <param name="Name">What holes call it.</param>
/// <param name="Level">The most that its values may depend on.</param>
/// <param name="Digest">A double that changes with the variable <c>$v</c>. It carries each variable's last value into f.</param>
/// <param name="HasEffects">Whether it can stand only where variables may be declared and changed.</param>
internal sealed record Sort(string Name, Level Level, string? Digest, bool HasEffects);
