using System.Runtime.CompilerServices;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Programs;
using Reach.Work;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Series;

/// <summary>
/// Encloses an elementary function's Taylor coefficients about every point of a range. They are NaN where it is not smooth there.
/// </summary>
internal sealed unsafe class FunctionSeries
{
    private readonly TaylorProgram program;
    private readonly BallSeries series;

    public FunctionSeries(ElementaryFunction function, int order, Arena arena)
    {
        program = Lowering.Lower(function);
        series = new(program, BallSeries.CopyCoefficients(program, arena), Math.Max(1, order), arena);
    }

    /// <summary>The coefficients up to an order, with the argument counted in a unit. They are valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Ball* Expand(in Bounds range, int order, Lanes unit)
    {
        series.Ranges[0] = range;
        series.Start(program.RateEnd, null);
        series[0][1] = new(unit, default);
        for (var k = 1; k <= order; k++)
        {
            series.Advance(k, program.RateEnd, default);
        }

        return series[program.Rates[0]];
    }
}
