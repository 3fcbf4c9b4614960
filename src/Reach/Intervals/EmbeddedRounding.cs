using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Reach.Intervals;

/// <summary>The AVX-512 instructions that round down by themselves.</summary>
internal static class EmbeddedRounding
{
    public const FloatRoundingMode Down = FloatRoundingMode.ToNegativeInfinity;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double AddDown(double a, double b) =>
        Avx512F.AddScalar(Vector128.CreateScalarUnsafe(a), Vector128.CreateScalarUnsafe(b), Down).ToScalar();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double MultiplyDown(double a, double b) =>
        Avx512F.MultiplyScalar(Vector128.CreateScalarUnsafe(a), Vector128.CreateScalarUnsafe(b), Down).ToScalar();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double DivideDown(double a, double b) =>
        Avx512F.DivideScalar(Vector128.CreateScalarUnsafe(a), Vector128.CreateScalarUnsafe(b), Down).ToScalar();
}
