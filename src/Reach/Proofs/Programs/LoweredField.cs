namespace Reach.Proofs.Programs;

/// <summary>
/// A field with the program that stands for it. Parameters of no width are constants in it, so it serves only parts of that field's
/// box.
/// </summary>
internal sealed class LoweredField(Field field)
{
    public Field Field { get; } = field;

    public TaylorProgram Program { get; } = Lowering.Lower(field.Tape, field.Structure.RateCone, field.Inputs);
}
