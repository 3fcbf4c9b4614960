using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Work;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering;

/// <summary>
/// For each state, a spread below which a step's errors need not shrink with it. The goal's own is a share of where the state
/// ends, which is far too coarse early on for a state that grows over decades. So it is also a share of the state so far.
/// </summary>
internal sealed unsafe class LeastScales
{
    private const double MagnitudeShare = 1e-3;

    /// <summary>Keeps the scale of a state that is always 0 positive.</summary>
    private const double Smallest = 1e-100;

    private readonly double[] ofGoal;
    private readonly Lanes* scales;

    public LeastScales(Forecast forecast, double[] ofGoal, Arena arena)
    {
        this.ofGoal = ofGoal;
        scales = arena.Take<Lanes>(ofGoal.Length);
        for (var i = 0; i < ofGoal.Length; i++)
        {
            // A state that starts at rest has no magnitude of its own yet.
            var start = forecast.Field.Inputs[i].Magnitude;
            scales[i] = Vector512.Create(Math.Min(ofGoal[i], Smallest + (MagnitudeShare * (start > 0 ? start : forecast.Peaks[i]))));
        }
    }

    public Lanes this[int state] => scales[state];

    /// <summary>Takes a state's present magnitude, and returns its least scale.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Update(int state, Lanes magnitude) =>
        scales[state] = Vector512.MaxNumber(scales[state], Vector512.Min(magnitude * MagnitudeShare, Vector512.Create(ofGoal[state])));
}
