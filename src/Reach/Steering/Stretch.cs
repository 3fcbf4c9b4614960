using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering;

/// <summary>
/// Notes the direction of the inputs that a flow stretches most: the linear terms of the widest state, when it is widest.
/// </summary>
/// <param name="forecast">The field.</param>
/// <param name="variables">The input that each variable stands for.</param>
/// <param name="straight">The first variables, which enter only linearly and tear nothing.</param>
/// <param name="arena">The memory.</param>
internal sealed unsafe class Stretch(Forecast forecast, int[] variables, int straight, Arena arena)
{
    /// <summary>A set has torn when a state's spread, as a share of its peak, is this many times any state's at the start.</summary>
    private const double TearingGrowth = 12;

    private readonly Lanes* terms = arena.Take<Lanes>(variables.Length);
    private Lanes first;
    private Lanes widest;

    /// <summary>Looks at one state's linear terms, which lie a stride apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Note(int state, Lanes* linear, int stride, Lanes lanes, bool isStart)
    {
        Lanes spread = default;
        for (var v = straight; v < variables.Length; v++)
        {
            spread += Vector512.Abs(linear[v * stride]);
        }

        spread /= forecast.Peaks[state] + 1e-100;
        first = isStart ? Vector512.MaxNumber(first, spread) : first;
        var isWider = lanes & IsFinite(spread) & Vector512.GreaterThan(spread, widest);
        widest = Vector512.ConditionalSelect(isWider, spread, widest);
        for (var v = 0; v < variables.Length && Any(isWider); v++)
        {
            terms[v] = Vector512.ConditionalSelect(isWider, linear[v * stride], terms[v]);
        }
    }

    /// <summary>Each input's term where a lane's set has torn, or else null.</summary>
    public double[]? Read(int lane)
    {
        if (!(first[lane] > 0 && widest[lane] > TearingGrowth * first[lane]))
        {
            return null;
        }

        var direction = new double[forecast.Field.Inputs.Length];
        for (var v = 0; v < variables.Length; v++)
        {
            direction[variables[v]] = terms[v][lane];
        }

        return direction;
    }
}
