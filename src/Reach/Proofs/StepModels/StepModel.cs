using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Arithmetic;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.StepModels;

/// <summary>In each lane, a polynomial over a <see cref="StepBasis"/>. The function that it stands for lies within Error of it.</summary>
internal unsafe struct StepModel
{
    public Lanes Error;

    /// <summary>The sum of the magnitudes of all coefficients but the constant, to nearest.</summary>
    public Lanes Spread;

    /// <summary>About how much of the error a shorter step would remove, and how much came from kinks. They only steer.</summary>
    public Lanes InTime, AtKinks;

    /// <summary>The runs of all degrees up to <see cref="Degree"/> are stored whole.</summary>
    public Lanes* Coefficients;

    /// <summary>At degree × (the basis's Length + 1) + k, the sum of the magnitudes of that degree's coefficients of τᵏ.</summary>
    public Lanes* Norms;

    /// <summary>The same for all powers from k up.</summary>
    public Lanes* Tails;

    /// <summary>Coefficients above this degree in z count as 0, and are not stored.</summary>
    public int Degree;

    /// <summary>Each run is 0 from this entry on. A model of length 1 is constant in time.</summary>
    public int Length;

    /// <summary>The sum of the magnitudes of all coefficients, to nearest.</summary>
    public readonly Lanes Norm
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector512.Abs(*Coefficients) + Spread;
    }

    /// <summary>Encloses the function's range.</summary>
    public readonly Ball Range
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(*Coefficients, Upward.Up(Spread + Error));
    }

    /// <summary>Bounds the function's magnitude.</summary>
    public readonly Lanes Magnitude
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Upward.Up(Norm + Error);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly DegreeBlock Block(int degree) => new(Coefficients, degree, Length);
}
