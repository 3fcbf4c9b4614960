namespace Reach.Generators.Tests.Fuzzing.Checking;

internal enum Finding
{
    /// <summary>The model agrees with F wherever it has a value.</summary>
    Agrees,

    /// <summary>The generator gave a diagnostic, or the model's check of its tables fails. Neither can make a box wrong.</summary>
    Refused,

    /// <summary>The program is not valid C#, which is a fault of the grammar.</summary>
    InvalidProgram,
    GeneratorCrashed,
    OutputDoesNotCompile,
    WrongValue,
    ValueWhereFThrows,
    ValueWhereFHasNone,
    ChangeNotNoticed,
    JumpOrWrongSlope,
}

/// <summary>What came of one program.</summary>
/// <param name="Finding">The kind of result.</param>
/// <param name="Detail">The diagnostic, or the point at which the model and F differ.</param>
/// <param name="ComparedShare">The share of the points at which the model had a value.</param>
internal sealed record Outcome(Finding Finding, string Detail = "", double ComparedShare = 0)
{
    public bool IsFault => Finding is not (Finding.Agrees or Finding.Refused);
}
