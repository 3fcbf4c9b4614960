namespace Reach.Generators.Tests.Fuzzing.Derivation;

/// <summary>What C# lets code do with a variable.</summary>
internal enum Access
{
    /// <summary>It may be captured but not assigned, as the variable of a foreach.</summary>
    Let,

    /// <summary>It may be assigned and captured.</summary>
    Var,

    /// <summary>It may be assigned but not captured, as a ref local.</summary>
    Ref,

    /// <summary>It may be neither assigned nor captured, as an in parameter or a span.</summary>
    In,
}

/// <summary>A name in scope. A frozen one lies outside code that must be pure, which may only read it.</summary>
internal sealed record Variable(string Name, string Sort, Level Level, Access Access, bool IsFrozen = false)
{
    public bool CanBeCaptured => Access is Access.Let or Access.Var;

    public bool Fits(Hole hole, Level level) =>
        Sort == hole.Sort && hole.Allows(Access) && (hole.Use == Use.Read ? Level <= level : Level == level && !IsFrozen);
}
