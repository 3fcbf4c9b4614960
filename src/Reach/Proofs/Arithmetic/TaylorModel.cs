using System.Runtime.CompilerServices;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Arithmetic;

/// <summary>In each lane, a polynomial over a <see cref="Basis"/>. The function that it stands for lies within Error of it.</summary>
internal unsafe struct TaylorModel
{
    public Lanes Error;

    /// <summary>The sum of the magnitudes of all coefficients.</summary>
    public Lanes Norm;

    /// <summary>The same for the straight variables' coefficients.</summary>
    public Lanes StraightNorm;

    public Lanes* Coefficients;

    /// <summary>The same for the constant, and for the curved monomials of each degree.</summary>
    public Lanes* Norms;

    /// <summary>Tails[g] is the sum of Norms from g up; it is 0 at Degree + 1.</summary>
    public Lanes* Tails;

    /// <summary>Coefficients above this degree count as 0 and are not stored. It is −1 where the function is exactly 0.</summary>
    public int Degree;

    /// <summary>The sum of the magnitudes of all coefficients but the constant.</summary>
    public readonly Lanes Spread
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Degree < 1 ? default : Tails[1] + StraightNorm;
    }

    public readonly Lanes Constant => Degree < 0 ? default : *Coefficients;

    /// <summary>Encloses the function's range.</summary>
    public readonly Ball Range => new(Constant, Upward.Up(Spread + Error));
}
