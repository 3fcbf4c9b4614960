using System.Runtime.CompilerServices;
using Reach.Models;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Kinks;
using Reach.Proofs.Series;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Paths;

/// <summary>
/// Sets a program's blends for a box of states and a span of time. All over those, f equals the program with some misfit
/// added to each blend, and <see cref="Misfits"/> bounds them.
/// </summary>
internal sealed unsafe class BranchFit
{
    private readonly PathField field;
    private readonly Interval[][] pieces;
    private readonly TapeEvaluator evaluator;
    private readonly Relaxer relaxer;

    public BranchFit(PathField field, Interval[][] pieces, Arena arena)
    {
        (this.field, this.pieces) = (field, pieces);
        evaluator = new(field.Field.Tape);
        Coefficients = BallSeries.CopyCoefficients(field.Program, arena);
        relaxer = new(field.Field.Tape, field.Program, Coefficients, arena);
    }

    /// <summary>The program's coefficients, those of the blends included.</summary>
    public Ball* Coefficients { get; }

    public Lanes* Misfits => relaxer.Misfits;

    /// <summary>Whether the box matters, and not only the time.</summary>
    public bool ReadsStates => this.field.HasStateBranches;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Over(Bounds* box, in Bounds time, Lanes lanes)
    {
        for (var lane = 0; lane < Count && field.RelaxedNodes.Length > 0; lane++)
        {
            if (IsSet(lanes, lane))
            {
                Load(lane, box, time[lane]);
                evaluator.Evaluate(field.RelaxedNodes);
                relaxer.Relax(lane, evaluator.Values, null);
            }
        }
    }

    /// <summary>Says why f has no bound over a lane's box, or returns null if it has one.</summary>
    public Setback? Explain(int lane, Bounds* box, double time)
    {
        Load(lane, box, time);
        return field.Field.Explain(evaluator, time);
    }

    private void Load(int lane, Bounds* box, Interval time)
    {
        evaluator.Time = time;
        pieces[lane].CopyTo(evaluator.Inputs, 0);
        for (var i = 0; i < field.Field.States; i++)
        {
            evaluator.Inputs[i] = box[i][lane];
        }
    }
}
