using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Remainders;
using Reach.Proofs.Series;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering;

/// <summary>How long a step may be for the accuracy that is asked. It only steers: a step of any length is proved apart.</summary>
internal sealed unsafe class StepLimits(int states, int order, Arena arena)
{
    /// <summary>The last order of the step's Jacobian may add this share to the remainder. Longer steps would inflate it.</summary>
    private const double JacobianShare = 1e-3;

    /// <summary>The error that a step may add to each state. The caller sets it.</summary>
    public Lanes* Tolerances { get; } = arena.Take<Lanes>(states);

    /// <summary>The same for a step across a kink.</summary>
    public Lanes* KinkTolerances { get; } = arena.Take<Lanes>(states);

    /// <summary>The longest step whose next term, over the trial box, is within the tolerances.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes ForTrial(BallSeries overTrial, Lanes unit)
    {
        var error = Vector512.Create(Tiny);
        for (var i = 0; i < states; i++)
        {
            error = Vector512.MaxNumber(error, overTrial[i][order + 1].Radius / Tolerances[i]);
        }

        return unit / Root(error, order + 1);
    }

    /// <summary>The longest step over which the series of the step's Jacobian converges well.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes ForJacobian(Transition transition, Lanes* sizes, Lanes unit)
    {
        Lanes last = Vector512.Create(Tiny), size = last;
        for (var i = 0; i < states; i++)
        {
            var weight = Lanes.One / Tolerances[i];
            last = Vector512.MaxNumber(last, transition.LastTerm(i) * weight);
            size = Vector512.MaxNumber(size, sizes[i] * weight);
        }

        return unit / Root(last / (JacobianShare * (size + Lanes.One)), order);
    }

    private static Lanes Root(Lanes value, int degree) => Vector512.Exp(Vector512.Log(value) / degree);
}
