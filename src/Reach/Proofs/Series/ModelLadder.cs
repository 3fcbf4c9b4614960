using Reach.Proofs.Arithmetic;
using Reach.Proofs.Programs;
using Reach.Work;

namespace Reach.Proofs.Series;

/// <summary>
/// The rungs of a <see cref="DerivativeLadder"/> on Taylor models. Order i of rung d first counts in order i + d of the
/// function, so it has that order's degree limit.
/// </summary>
internal sealed unsafe class ModelLadder
{
    private readonly TaylorAlgebra algebra;
    private readonly int[] degrees;
    private readonly Composition[] compositions;
    private readonly TaylorModel** rungs;

    /// <param name="function">The quotient.</param>
    /// <param name="result">The series of its slot, which is rung 0.</param>
    /// <param name="algebra">The arithmetic.</param>
    /// <param name="degrees">The degree limit of each order of the slot.</param>
    /// <param name="compose">Gives the composition of a function.</param>
    /// <param name="arena">The memory.</param>
    public ModelLadder(
        ElementaryFunction function, TaylorModel* result, TaylorAlgebra algebra, int[] degrees,
        Func<ElementaryFunction, Composition> compose, Arena arena)
    {
        (this.algebra, this.degrees) = (algebra, degrees);
        compositions = [.. degrees.Select((_, rung) => compose(function with { Order = function.Order + rung }))];
        rungs = (TaylorModel**)arena.Take<nint>(degrees.Length);
        for (var rung = 0; rung < degrees.Length; rung++)
        {
            rungs[rung] = rung == 0 ? result : algebra.Make(degrees.AsSpan(rung));
        }
    }

    /// <summary>Encloses order 0 of every rung, given the argument and another enclosure of its range.</summary>
    public void Start(TaylorModel* argument, in Bounds known)
    {
        for (var rung = 0; rung < degrees.Length; rung++)
        {
            compositions[rung].Apply(argument, known, rungs[rung], degrees[rung]);
        }
    }

    /// <summary>Encloses order k ≥ 1 of the slot, after all lower ones.</summary>
    public void Advance(TaylorModel* argument, int k)
    {
        for (var rung = k - 1; rung >= 0; rung--)
        {
            var i = k - rung;
            algebra.Begin(rungs[rung] + i, degrees[k]);
            for (var j = 1; j <= i; j++)
            {
                algebra.AddProduct(argument + j, rungs[rung + 1] + i - j, (double)j / i);
            }

            algebra.End();
        }
    }
}
