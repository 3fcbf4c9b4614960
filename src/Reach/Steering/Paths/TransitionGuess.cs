using System.Runtime.CompilerServices;
using Reach.Proofs.Paths;
using Reach.Proofs.StepModels;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering.Paths;

/// <summary>
/// Guesses how a step moves an error: the matrix U(τ, z) that solves U' = B U from the identity, one degree in z at a time.
/// </summary>
internal sealed unsafe class TransitionGuess(int n, StepBasis basis, Arena arena)
{
    private readonly Collocation collocation = new(n, [.. basis.Lengths.Select((length, g) => (length, n * basis.CountOf(g)))], arena);
    private readonly Lanes* entries = arena.Take<Lanes>((long)n * n * basis.Size);
    private readonly Lanes* decays = arena.Take<Lanes>(n);

    /// <summary>Returns each entry in turn, row-major, given the size of each coordinate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes* Solve(PathJacobian jacobian, Lanes* scales)
    {
        for (var i = 0; i < n; i++)
        {
            decays[i] = jacobian[i, i] == null ? default : -*jacobian[i, i]->Coefficients;
        }

        for (var degree = 0; degree <= basis.Degree; degree++)
        {
            var (first, length, count) = (basis.Starts[degree], basis.Lengths[degree], basis.CountOf(degree));
            collocation.Begin(length, n * count);
            for (var at = 0; at < n * n; at++)
            {
                SetEquation(jacobian, at / n, at % n, degree);
            }

            collocation.Solve(scales, null, decays);
            for (var at = 0; at < n * n; at++)
            {
                var runs = Entry(at / n, at % n) + first;
                for (var k = 0; k < length; k++)
                {
                    var solution = collocation.Solution(at / n, k) + (at % n * count);
                    for (var monomial = 0; monomial < count; monomial++)
                    {
                        runs[(monomial * length) + k] = solution[monomial];
                    }
                }
            }
        }

        return entries;
    }

    private Lanes* Entry(int row, int column) => entries + ((long)((row * n) + column) * basis.Size);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetEquation(PathJacobian jacobian, int row, int column, int degree)
    {
        var (first, length, count) = (basis.Starts[degree], basis.Lengths[degree], basis.CountOf(degree));
        if (jacobian[row, column] != null)
        {
            collocation.SetEntry(row, column, jacobian[row, column]->Coefficients, Lanes.One);
        }

        // The entry's own terms of this degree are not known yet, so they hold its forcing until they are.
        var forcing = Entry(row, column);
        Zero(forcing + first, count * length);
        for (var k = 0; k < n; k++)
        {
            var factor = jacobian[row, k];
            for (var g = 1; factor != null && g <= Math.Min(degree, factor->Degree); g++)
            {
                BlockProduct.Add(basis, factor->Block(g), new(Entry(k, column), degree - g, basis.Length), 1, forcing, length);
            }
        }

        collocation.Start(row)[column * count] = degree == 0 && row == column ? Lanes.One : default;
        for (var k = 0; k < length; k++)
        {
            var sides = collocation.Forcing(row, k) + (column * count);
            for (var monomial = 0; monomial < count; monomial++)
            {
                sides[monomial] = forcing[first + (monomial * length) + k];
            }
        }
    }
}
