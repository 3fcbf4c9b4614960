using System.Runtime.CompilerServices;

namespace Reach.Integration;

/// <summary>One trial step of every lane, each with its own time and size, and an estimate of its error.</summary>
internal sealed unsafe class RungeKuttaStep<TVector, TLanes>
    where TVector : unmanaged
    where TLanes : ILanes<TVector>
{
    /// <summary>A state that has shrunk is still resolved down to this share of its peak.</summary>
    private const double PeakShare = 1e-3;

    /// <summary>A sensitivity is resolved down to this share of its state's size over its input's.</summary>
    private const double SensitivityShare = 1e-3;

    /// <summary>Keeps the size of a state that rests at 0 positive, and quotients of sizes finite.</summary>
    private const double Smallest = 1e-150;

    /// <summary>Sums over stages run on this many components at once, to keep the multipliers busy.</summary>
    private const int Block = 4;

    private readonly LaneSystem<TVector, TLanes> system;
    private readonly int stride;
    private readonly TVector* stages;
    private readonly TVector* floors;
    private readonly TVector* sizes;
    private readonly TVector* fifth;
    private readonly TVector* third;
    private readonly TVector* zeros;
    private readonly TVector* inputSizes;
    private readonly int[] columnInputs;

    public RungeKuttaStep(LaneSystem<TVector, TLanes> system, Arena arena)
    {
        this.system = system;
        stride = (system.Size + Block - 1) / Block * Block;
        stages = arena.Take<TVector>((long)stride * DormandPrince.Stages);
        Current = arena.Take<TVector>(stride);
        Next = arena.Take<TVector>(stride);
        fifth = arena.Take<TVector>(stride);
        third = arena.Take<TVector>(stride);
        zeros = arena.Take<TVector>(stride);
        Peaks = arena.Take<TVector>(system.States);
        floors = arena.Take<TVector>(system.States);
        sizes = arena.Take<TVector>(system.States);
        inputSizes = arena.Take<TVector>(system.Columns);
        columnInputs = new int[system.Columns * TLanes.Count];
        for (var i = 0; i < system.States; i++)
        {
            floors[i] = TLanes.All(system.Scenario.ErrorFloors[i] + Smallest);
        }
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
        }

        for (var c = 0; c < system.Columns; c++)
        {
            var j = system.InputOf(job, c);
            var size = j < 0 ? 0 : system.Scenario.Inputs[j].Magnitude;
            Lane(inputSizes, c, lane) = size > 0 ? size : 1;
            columnInputs[(c * TLanes.Count) + lane] = size == 0 && j < system.States ? j : -1;
        }
    }

    /// <summary>Fills <see cref="Next"/>, and returns each lane's error relative to its values. NaN spreads to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TVector Try(TVector t, TVector h, TVector end)
    {
        system.Evaluate(t, Current, stages);
        for (var s = 1; s < DormandPrince.Stages; s++)
        {
            Combine(DormandPrince.Couplings[s], h, Current, Next);
            system.Evaluate(TLanes.Min(TLanes.MultiplyAdd(TLanes.All(DormandPrince.Nodes[s]), h, t), end), Next, stages + ((long)s * stride));
        }

        Combine(DormandPrince.Solution, h, zeros, Next);
        Combine(DormandPrince.FifthOrderError, h, zeros, fifth);
        Combine(DormandPrince.ThirdOrderSolution, TLanes.Subtract(default, h), Next, third);
        return Finish();
    }

    /// <summary>Moves the lanes where <paramref name="accepted"/> is positive to the step's end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accept(TVector accepted)
    {
        for (var i = 0; i < system.Size; i++)
        {
            Current[i] = TLanes.IfLess(default, accepted, Next[i], Current[i]);
        }

        for (var i = 0; i < system.States; i++)
        {
            Peaks[i] = TLanes.Max(Peaks[i], TLanes.Abs(Current[i]));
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
                if (!double.IsFinite(Lane(stages + ((long)s * stride), i, lane)))
                {
                    return i;
                }

                worst = Math.Abs(Lane(fifth, i, lane)) > Math.Abs(Lane(fifth, worst, lane)) ? i : worst;
            }
        }

        return worst;
    }

    private static ref double Lane(TVector* vectors, int index, int lane) => ref LaneSystem<TVector, TLanes>.Lane(vectors, index, lane);

    /// <summary>target = origin + h Σ weight × stage.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Combine((int Stage, double Weight)[] terms, TVector h, TVector* origin, TVector* target)
    {
        for (var i = 0; i < stride; i += Block)
        {
            TVector a = default, b = default, c = default, d = default;
            foreach (var (stage, weight) in terms)
            {
                var rates = stages + ((long)stage * stride) + i;
                var factor = TLanes.All(weight);
                a = TLanes.MultiplyAdd(factor, rates[0], a);
                b = TLanes.MultiplyAdd(factor, rates[1], b);
                c = TLanes.MultiplyAdd(factor, rates[2], c);
                d = TLanes.MultiplyAdd(factor, rates[3], d);
            }

            target[i] = TLanes.MultiplyAdd(h, a, origin[i]);
            target[i + 1] = TLanes.MultiplyAdd(h, b, origin[i + 1]);
            target[i + 2] = TLanes.MultiplyAdd(h, c, origin[i + 2]);
            target[i + 3] = TLanes.MultiplyAdd(h, d, origin[i + 3]);
        }
    }

    /// <summary>Adds the increments to the values, and blends the two error estimates into one of order 8.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private TVector Finish()
    {
        var n = system.States;
        TVector high = default, low = default;
        for (var i = 0; i < n; i++)
        {
            sizes[i] = TLanes.Max(Peaks[i], floors[i]);
            Measure(i, TLanes.MultiplyAdd(TLanes.All(PeakShare), Peaks[i], floors[i]), ref high, ref low);
        }

        for (var c = 0; c < system.Columns; c++)
        {
            for (var lane = 0; lane < TLanes.Count; lane++)
            {
                if (columnInputs[(c * TLanes.Count) + lane] is >= 0 and var stateFromRest)
                {
                    Lane(inputSizes, c, lane) = Lane(sizes, stateFromRest, lane);
                }
            }

            var share = TLanes.Divide(TLanes.All(SensitivityShare), inputSizes[c]);
            for (var i = 0; i < n; i++)
            {
                Measure(((c + 1) * n) + i, TLanes.Multiply(share, sizes[i]), ref high, ref low);
            }
        }

        return TLanes.Divide(high, TLanes.Sqrt(TLanes.MultiplyAdd(TLanes.All(0.01), low, TLanes.Add(high, TLanes.All(Smallest)))));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Measure(int i, TVector floor, ref TVector high, ref TVector low)
    {
        var next = Next[i] = TLanes.Add(Current[i], Next[i]);
        var weight = TLanes.Divide(TLanes.All(1), TLanes.Max(floor, TLanes.Max(TLanes.Abs(Current[i]), TLanes.Abs(next))));

        // next − next is NaN where the value overflowed, which the weight alone would hide.
        var error = fifth[i] = TLanes.MultiplyAdd(fifth[i], weight, TLanes.Subtract(next, next));
        var coarse = TLanes.Multiply(third[i], weight);
        high = TLanes.MultiplyAdd(error, error, high);
        low = TLanes.MultiplyAdd(coarse, coarse, low);
    }
}
