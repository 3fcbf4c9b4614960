namespace Reach.Proofs.Arithmetic;

/// <summary>The polynomials that an enclosure keeps.</summary>
/// <param name="Basis">Their monomials.</param>
/// <param name="Variables">The input that each of the basis's variables stands for. No input is named twice.</param>
/// <param name="Degrees">The degree limit of each order in time, from 0 up. They are at least 1, and do not rise.</param>
internal sealed record PolynomialShape(Basis Basis, int[] Variables, int[] Degrees)
{
    /// <summary>The order in time.</summary>
    public int Order => Degrees.Length - 1;
}
