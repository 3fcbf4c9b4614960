using System.Runtime.CompilerServices;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.StepModels;
using Reach.Work;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Paths;

/// <summary>Encloses the entries of W f or of W J L, by gathering each leaf's weight first, so that its error is counted once.</summary>
internal sealed unsafe class FramedForms
{
    private readonly LinearForms forms;
    private readonly SlotModels slots;
    private readonly StepAlgebra algebra;
    private readonly int n;
    private readonly Ball* termWeights;

    // The constant's weight, then each leaf's.
    private readonly Ball* weights;

    public FramedForms(LinearForms forms, SlotModels slots, StepAlgebra algebra, int n, Arena arena)
    {
        (this.forms, this.slots, this.algebra, this.n) = (forms, slots, algebra, n);
        weights = arena.Take<Ball>(forms.Leaves.Length + 1);
        termWeights = arena.Take<Ball>(forms.Terms.Length);
        for (var t = 0; t < forms.Terms.Length; t++)
        {
            termWeights[t] = Ball.Of(forms.Terms[t].Weight);
        }
    }

    /// <summary>Encloses one entry, or returns false if it is exactly 0. A vector's entry has the column −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Enclose(Frame frame, int row, int column, StepModel* target)
    {
        new Span<Ball>(weights, forms.Leaves.Length + 1).Clear();
        var (terms, hasTerms) = (forms.Terms, false);
        for (var t = 0; t < terms.Length; t++)
        {
            var left = frame.Into[(row * n) + terms[t].Row];
            var right = column < 0 ? new(Lanes.One, default) : frame.Back[(terms[t].Column * n) + column];
            if (!Frame.IsZero(left) && !Frame.IsZero(right))
            {
                ref var weight = ref weights[terms[t].Leaf + 1];
                weight = Frame.AddProduct(weight, Frame.AddProduct(default, left, right), termWeights[t]);
                hasTerms = true;
            }
        }

        algebra.Begin(target);
        algebra.AddConstant(*weights);
        for (var leaf = 0; leaf < forms.Leaves.Length && hasTerms; leaf++)
        {
            algebra.AddScaled(slots[forms.Leaves[leaf]], weights[leaf + 1]);
        }

        algebra.End();
        return hasTerms;
    }
}
