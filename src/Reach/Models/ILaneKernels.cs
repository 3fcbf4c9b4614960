namespace Reach.Models;

/// <summary>A model's generated kernels for one vector width, one trajectory a lane.</summary>
internal interface ILaneKernels<TVector>
{
    void Rates(in TVector t, ReadOnlySpan<TVector> x, ReadOnlySpan<TVector> p, Span<TVector> f, Span<TVector> scratch);

    void Slopes(in TVector t, ReadOnlySpan<TVector> x, ReadOnlySpan<TVector> p, Span<TVector> f, Span<TVector> j, Span<TVector> scratch);

    void Sensitivity(ReadOnlySpan<TVector> j, ReadOnlySpan<TVector> s, Span<TVector> ds);

    void Watch(in TVector t, ReadOnlySpan<TVector> x, ReadOnlySpan<TVector> p, Span<TVector> w, Span<TVector> scratch);
}
