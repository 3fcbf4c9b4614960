using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static Reach.Intervals.EmbeddedRounding;

namespace Reach.Intervals;

/// <summary>
/// Tests at start-up that optimised code rounds as it is told. Some JITs move a negation into the constant of an AVX-512
/// multiply and keep its rounding mode, which turns down into up.
/// </summary>
internal static class RoundingTest
{
    /// <summary>Whether <see cref="EmbeddedRounding"/> may be used.</summary>
    public static readonly bool HasPassed = Avx512F.IsSupported && Accepts(Negated);

    /// <summary>The constant operand. No result with it and one of the tested values is exact.</summary>
    internal const double Constant = 0.1;

    /// <summary>Whether a function gives what <see cref="Negated"/> must, by the portable arithmetic.</summary>
    internal static bool Accepts(Func<double, double, double[]> negated)
    {
        foreach (var a in (ReadOnlySpan<double>)[3, -3, 7.7, -7.7])
        {
            var product = -Rounding.PortableMultiplyDown(a, Constant);
            ReadOnlySpan<double> expected =
            [
                product, product, -Rounding.PortableMultiplyDown(-a, Constant),
                -Rounding.PortableAddDown(-a, -Constant), -Rounding.PortableDivideDown(-a, Constant),
            ];
            if (!expected.SequenceEqual(negated(a, Constant)))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The JIT takes the field for a constant only if it is set before the code that reads it is compiled.</summary>
    [ModuleInitializer]
    [SuppressMessage("Usage", "CA2255", Justification = "Hot methods are compiled once, and would otherwise test the field for ever.")]
    internal static void Run() => _ = Volatile.Read(in HasPassed);

    /// <summary>The negated product with a constant, on all lanes and on one; then each operation as it is rounded up.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static double[] Negated(double a, double b) =>
    [
        NegatedProduct(Vector512.Create(a)).ToScalar(), -MultiplyDown(a, Constant), -MultiplyDown(-a, b),
        -AddDown(-a, -b), -DivideDown(-a, b),
    ];

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static Vector512<double> NegatedProduct(Vector512<double> a) => -Avx512F.Multiply(a, Vector512.Create(Constant), Down);
}
