using System.Runtime.CompilerServices;
using Reach.Work;

namespace Reach.Simulations;

/// <summary>One trial step of every lane, each with its own time and size, and an estimate of its error.</summary>
internal sealed unsafe class RungeKuttaStep<TVector, TLanes>
    where TVector : unmanaged
    where TLanes : ILanes<TVector>
{
    /// <summary>A state that has shrunk is still resolved down to this share of its peak.</summary>
    private const double PeakShare = 1e-3;

    /// <summary>A sensitivity is resolved down to this share of its state's size over its input's.</summary>
    private const double SensitivityShare = 1e-2;

    /// <summary>Keeps the size of a state that rests at 0 positive, and quotients of sizes finite.</summary>
    private const double Smallest = 1e-150;

    /// <summary>Errors are averaged over no more components than this, so that a large network does not hide one.</summary>
    private const int MostAveraged = 64;

    private readonly LaneSystem<TVector, TLanes> system;
    private readonly StageSums<TVector, TLanes> stages;
    private readonly double* nodes;
    private readonly TVector* weights;
    private readonly TVector* floors;
    private readonly TVector* sizes;
    private readonly TVector* errors;
    private readonly TVector* inputSizes;
    private readonly int[] columnInputs;
    private readonly double[] leastFloors;
    private bool hasInputAtRest;

    public RungeKuttaStep(LaneSystem<TVector, TLanes> system, Arena arena)
    {
        this.system = system;
        stages = new(system.Size, arena);
        nodes = arena.Take<double>(DormandPrince.Stages);
        DormandPrince.Nodes.CopyTo(new Span<double>(nodes, DormandPrince.Stages));
        weights = arena.Take<TVector>(3 * DormandPrince.Stages);
        foreach (var (row, sum) in new[] { DormandPrince.Solution, DormandPrince.FifthOrderError, DormandPrince.ThirdOrderSolution }.Index())
        {
            foreach (var (stage, weight) in sum)
            {
                weights[(row * DormandPrince.Stages) + stage] = TLanes.All(weight);
            }
        }

        Current = arena.Take<TVector>(system.Size);
        Next = arena.Take<TVector>(system.Size);
        errors = arena.Take<TVector>(system.Size);
        Peaks = arena.Take<TVector>(system.States);
        floors = arena.Take<TVector>(system.States);
        sizes = arena.Take<TVector>(system.States);
        inputSizes = arena.Take<TVector>(system.Columns);
        columnInputs = new int[system.Columns * TLanes.Count];
        leastFloors = ErrorScales.Floors(system.Scenario);
    }

    public TVector* Current { get; }

    public TVector* Next { get; }

    /// <summary>The largest magnitude of each state on each lane's trajectory so far.</summary>
    public TVector* Peaks { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int job, int lane)
    {
        system.Load(job, lane, Current);
        for (var i = 0; i < system.States; i++)
        {
            Lane(Peaks, i, lane) = Math.Abs(Lane(Current, i, lane));
            Lane(floors, i, lane) = double.IsNormal(leastFloors[i]) ? leastFloors[i] : Smallest;
        }

        for (var c = 0; c < system.Columns; c++)
        {
            var j = system.InputOf(job, c);
            var size = j < 0 ? 0 : system.Scenario.Inputs[j].Magnitude;
            Lane(inputSizes, c, lane) = size > 0 ? size : 1;
            columnInputs[(c * TLanes.Count) + lane] = size == 0 && j < system.States ? j : -1;
            hasInputAtRest |= size == 0 && j >= 0 && j < system.States;
        }
    }

    /// <summary>Fills <see cref="Next"/>, and returns each lane's error relative to its values. NaN spreads to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TVector Try(TVector* t, TVector* h, TVector* end)
    {
        for (var s = 0; s < DormandPrince.Stages; s++)
        {
            if (s > 0)
            {
                stages.Combine(s, h, Current, Next);
            }

            system.Evaluate(TLanes.Min(TLanes.MultiplyAdd(TLanes.All(nodes[s]), *h, *t), *end), s > 0 ? Next : Current, stages[s]);
        }

        return Finish(*h);
    }

    /// <summary>Moves the lanes where <paramref name="accepted"/> is positive to the step's end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accept(TVector accepted)
    {
        TVector* current = Current, next = Next;
        for (nint i = 0, end = system.Size; i < end; i++)
        {
            current[i] = TLanes.IfLess(default, accepted, next[i], current[i]);
        }

        for (var i = 0; i < system.States; i++)
        {
            Peaks[i] = TLanes.Max(Peaks[i], TLanes.Abs(Current[i]));
        }
    }

    /// <summary>Stops a lane from resolving states below the rounding noise of their rates.</summary>
    public void AllowNoise(int job, int lane, double time, double tolerance)
    {
        double[] input = [.. system.Input(job)], peaks = new double[system.States];
        for (var i = 0; i < peaks.Length; i++)
        {
            (input[i], peaks[i]) = (Lane(Current, i, lane), Lane(Peaks, i, lane));
        }

        foreach (var (i, error) in ErrorScales.Noise(system.Scenario, time, input, peaks).Index())
        {
            Lane(floors, i, lane) = Math.Max(Lane(floors, i, lane), error / tolerance);
        }
    }

    /// <summary>The component with the largest error in the last trial of a lane; the first that is not finite, if any.</summary>
    public int Worst(int lane)
    {
        var worst = 0;
        for (var s = 0; s < DormandPrince.Stages; s++)
        {
            for (var i = 0; i < system.Size; i++)
            {
                if (!double.IsFinite(Lane(stages[s], i, lane)))
                {
                    return i;
                }

                worst = Math.Abs(Lane(errors, i, lane)) > Math.Abs(Lane(errors, worst, lane)) ? i : worst;
            }
        }

        return worst;
    }

    private static ref double Lane(TVector* vectors, int index, int lane) => ref LaneSystem<TVector, TLanes>.Lane(vectors, index, lane);

    /// <summary>Takes the step, and blends the root mean squares of its two error estimates into one of order 8.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private TVector Finish(TVector h)
    {
        var n = system.States;
        TVector* k0 = stages[0], k5 = stages[5], k6 = stages[6], k7 = stages[7], k8 = stages[8], k9 = stages[9], k10 = stages[10], k11 = stages[11];
        TVector* b = weights, e = b + DormandPrince.Stages, c = e + DormandPrince.Stages, current = Current, next = Next;
        TVector high = default, low = default;
        for (nint column = -1, i = 0; column < system.Columns; column++)
        {
            var share = column < 0 ? default : ShareOf((int)column);
            for (nint state = 0; state < n; state++, i++)
            {
                TVector r0 = k0[i], r5 = k5[i], r6 = k6[i], r7 = k7[i], r8 = k8[i], r9 = k9[i], r10 = k10[i], r11 = k11[i];
                var rate = Dot(b + 9, r9, r10, r11, Dot(b + 6, r6, r7, r8, TLanes.MultiplyAdd(b[5], r5, TLanes.Multiply(b[0], r0))));
                var fifth = Dot(e + 9, r9, r10, r11, Dot(e + 6, r6, r7, r8, TLanes.MultiplyAdd(e[5], r5, TLanes.Multiply(e[0], r0))));
                var third = TLanes.Subtract(rate, TLanes.MultiplyAdd(c[11], r11, TLanes.MultiplyAdd(c[8], r8, TLanes.Multiply(c[0], r0))));
                var value = next[i] = TLanes.MultiplyAdd(h, rate, current[i]);
                if (column < 0)
                {
                    sizes[state] = TLanes.Max(Peaks[state], floors[state]);
                }

                var floor = column < 0 ? TLanes.MultiplyAdd(TLanes.All(PeakShare), Peaks[state], floors[state]) : TLanes.Multiply(share, sizes[state]);
                var weight = TLanes.Divide(h, TLanes.Max(floor, TLanes.Max(TLanes.Abs(current[i]), TLanes.Abs(value))));

                // value − value is NaN where the value overflowed, which the weight alone would hide.
                (fifth, third) = (errors[i] = TLanes.MultiplyAdd(fifth, weight, TLanes.Subtract(value, value)), TLanes.Multiply(third, weight));
                (high, low) = (TLanes.MultiplyAdd(fifth, fifth, high), TLanes.MultiplyAdd(third, third, low));
            }
        }

        var blend = TLanes.MultiplyAdd(TLanes.All(0.01), low, TLanes.Add(high, TLanes.All(Smallest)));
        return TLanes.Divide(high, TLanes.Sqrt(TLanes.Multiply(blend, TLanes.All(Math.Min(system.Size, MostAveraged)))));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector Dot(TVector* weights, TVector a, TVector b, TVector c, TVector sum) =>
        TLanes.MultiplyAdd(weights[2], c, TLanes.MultiplyAdd(weights[1], b, TLanes.MultiplyAdd(weights[0], a, sum)));

    /// <summary>The share of a state's size down to which its sensitivity in a column is resolved. A state that starts at rest has only its size so far.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TVector ShareOf(int column)
    {
        for (var lane = 0; hasInputAtRest && lane < TLanes.Count; lane++)
        {
            if (columnInputs[(column * TLanes.Count) + lane] is >= 0 and var state)
            {
                Lane(inputSizes, column, lane) = Lane(sizes, state, lane);
            }
        }

        return TLanes.Divide(TLanes.All(SensitivityShare), inputSizes[column]);
    }
}
