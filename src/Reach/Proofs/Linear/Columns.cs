using System.Runtime.Intrinsics;

namespace Reach.Proofs.Linear;

/// <summary>
/// The coordinates in [−1, 1] in which a piece's solution is affine. Column 0 is the part that none of them multiplies. Then
/// comes one column for each straight variable, and one for each initial state with width. Where A is Metzler, every state
/// rises with every initial state, so it lies between the two trajectories from the lowest and the highest corner. Then one
/// pinned column may stand for all initial states: its coordinate moves them together.
/// </summary>
internal sealed class Columns
{
    /// <param name="piece">The piece.</param>
    /// <param name="mayPin">Whether to pin the initial states where that is sound.</param>
    public Columns(LinearPiece piece, bool mayPin)
    {
        Piece = piece;
        Uncertain = [.. Enumerable.Range(0, piece.States).Where(i => !piece.Inputs[i].IsPoint)];
        IsPinned = mayPin && Uncertain.Length > 1 && piece.IsMetzler;
        Count = FirstInitial + (IsPinned ? 1 : Uncertain.Length);
    }

    public LinearPiece Piece { get; }

    /// <summary>The initial states with width.</summary>
    public int[] Uncertain { get; }

    public bool IsPinned { get; }

    public int Count { get; }

    /// <summary>The columns that are variables of a projection, and column 0.</summary>
    public int Free => IsPinned ? Count - 1 : Count;

    public int FirstInitial => 1 + Piece.Straight.Length;

    /// <summary>The numbers that a member takes in a row: half a vector, or whole vectors. The spare ones stay 0.</summary>
    public int Stride => Count <= Vector128<double>.Count ? Vector128<double>.Count : VectorsFor(Count) * Vector256<double>.Count;

    /// <summary>The vectors in a row of a basis with so many members.</summary>
    public int Width(int members) => VectorsFor(checked(members * Stride));

    /// <summary>The column of the k-th initial state with width.</summary>
    public int OfInitial(int k) => FirstInitial + (IsPinned ? 0 : k);

    private static int VectorsFor(int numbers) => (numbers + Vector256<double>.Count - 1) / Vector256<double>.Count;
}
