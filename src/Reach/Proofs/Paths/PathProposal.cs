using Reach.Proofs.StepModels;
using Reach.Work;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Paths;

/// <summary>The polynomials that an enclosure by paths keeps.</summary>
/// <param name="Fine">The monomials of the paths. Every run is at least 2 long.</param>
/// <param name="Coarse">Those of the Jacobian, over the same variables. Its degree is from 1 to theirs, and no run is longer.</param>
/// <param name="Variables">The input that each variable stands for. No input is named twice.</param>
/// <param name="IsSkewed">Whether each input has a clock of its own, so that a step starts and ends at times that depend on z.</param>
/// <param name="MostGenerators">The most generators that the remainder will be asked to hold.</param>
internal sealed record PathShape(StepBasis Fine, StepBasis Coarse, int[] Variables, bool IsSkewed, int MostGenerators);

/// <summary>A guess at one step in every lane. A proof holds for any values in it, and is tight only for good ones.</summary>
internal sealed unsafe class PathProposal(PathField field, PathShape shape, Arena arena)
{
    /// <summary>Each state's path in turn, over the fine monomials.</summary>
    public Lanes* Paths { get; } = arena.Take<Lanes>((long)field.Field.States * shape.Fine.Size);

    /// <summary>The time at the step's end, over the same monomials and constant in τ. Without clocks, only its constant is read.</summary>
    public Lanes* End { get; } = arena.Take<Lanes>(shape.Fine.Size);

    /// <summary>A fit for each ramp, at its own slot.</summary>
    public RampFit* Ramps { get; } = arena.Take<RampFit>(field.Program.Code.Length);

    /// <summary>Coordinates in which the fast modes stand apart from each other and from the slow.</summary>
    public Frame Frame { get; } = new(field.Field.States, arena);

    /// <summary>How far past its path each state may be, for fitting branches.</summary>
    public Lanes* Slack { get; } = arena.Take<Lanes>(field.Field.States);
}
