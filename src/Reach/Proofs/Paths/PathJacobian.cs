using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.StepModels;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Paths;

/// <summary>
/// Encloses B = H W J L over a step, for all states within some room of their paths and all misfits of the branches. For each
/// τ and z the enclosure is convex, so it also holds the mean of B along the segment from a path to such a state.
/// </summary>
internal sealed unsafe class PathJacobian
{
    private readonly PathField field;
    private readonly int n;
    private readonly PathDefect defect;
    private readonly StepAlgebra algebra;
    private readonly SlotModels slots;
    private readonly FramedForms forms;
    private readonly StepModel* entries;
    private readonly StepModel* work;
    private readonly bool[] isZero;

    public PathJacobian(PathField field, PathDefect defect, StepAlgebra algebra, LaneInputs inputs, BranchFit branches, Arena arena)
    {
        (this.field, n, this.defect, this.algebra) = (field, field.Field.States, defect, algebra);
        slots = new(field, field.JacobianSlots, algebra, inputs, branches, arena);
        forms = new(field.Jacobian, slots, algebra, n, arena);
        entries = algebra.Make(n * n);
        work = algebra.Make(2);
        isZero = new bool[n * n];
        Room = arena.Take<Lanes>(n);
    }

    public StepAlgebra Algebra => algebra;

    /// <summary>How far from its path each state may be.</summary>
    public Lanes* Room { get; }

    /// <summary>An entry of B, or null where it is exactly 0.</summary>
    public StepModel* this[int row, int column] => isZero[(row * n) + column] ? null : entries + (row * n) + column;

    /// <summary>Encloses B about the paths that the defect was last bounded for. Returns the lanes in which f and B have a bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Enclose(Lanes* room, RampFit* ramps)
    {
        for (var i = 0; i < n; i++)
        {
            Room[i] = Vector512.Abs(room[i]);
            algebra.Coarsen(defect.Algebra, defect[i], Room[i], slots[i]);
        }

        StepModel* rate = work, entry = work + 1;
        algebra.Coarsen(defect.Algebra, defect.Time, default, slots.Time);
        algebra.Coarsen(defect.Algebra, defect.Rate, default, rate);
        slots.Evaluate(ramps);
        var bounded = slots.AreBounded(field.Rates.Leaves) & slots.AreBounded(field.Jacobian.Leaves);
        for (var at = 0; at < n * n; at++)
        {
            isZero[at] = !forms.Enclose(defect.Frame, at / n, at % n, entry);
            if (!isZero[at])
            {
                algebra.Begin(entries + at);
                algebra.AddProduct(rate, entry);
                algebra.End();
                bounded &= IsFinite(entries[at].Magnitude);
            }
        }

        return bounded;
    }

    /// <summary>Writes a matrix that is above B on its diagonal, and above |B| elsewhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Majorise(Lanes* matrix)
    {
        for (var at = 0; at < n * n; at++)
        {
            var range = isZero[at] ? default : algebra.TightRange(entries + at);
            matrix[at] = at % (n + 1) == 0 ? range.Hi : Vector512.Max(range.Hi, -range.Lo);
        }
    }
}
