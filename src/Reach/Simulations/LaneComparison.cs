using System.Runtime.CompilerServices;
using Reach.Work;

namespace Reach.Simulations;

/// <summary>Compares F with the generated code where an integrator evaluates it: at even marks in time, on each lane in turn.</summary>
internal sealed unsafe class LaneComparison(Scenario scenario, int lanes, int jobs)
{
    /// <summary>A mark costs two calls of a scalar function, so this many add a few percent to the smallest proofs.</summary>
    private const int Marks = 32;

    private readonly Comparison comparison = new(scenario);
    private readonly double spacing = scenario.Duration / Marks;
    private double due = scenario.Start;
    private int lane;

    /// <summary>Takes the lanes' times, states and parameters, each a row of one number a lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Offer(double* times, double* states, double* parameters)
    {
        if (times[lane] >= due)
        {
            Compare(times[lane], states, parameters);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Compare(double time, double* states, double* parameters)
    {
        var (input, n) = (comparison.Input, scenario.States);
        for (var j = 0; j < input.Length; j++)
        {
            input[j] = j < n ? states[(j * lanes) + lane] : parameters[((j - n) * lanes) + lane];
        }

        comparison.At(time, mayLeaveDomain: true);
        due = Math.Max(due + spacing, Math.BitIncrement(due));

        // A lane that has no job stays at the start, so the turn passes only among those that have one.
        lane = (lane + 1) % Math.Min(lanes, jobs);
    }
}
