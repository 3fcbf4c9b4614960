using System.Runtime.CompilerServices;
using Reach.Work;

namespace Reach.Simulations;

/// <summary>∂f/∂x at one point of each lane, and the rate of its fastest mode.</summary>
internal sealed unsafe class LaneJacobian<TVector, TLanes>
    where TVector : unmanaged
    where TLanes : ILanes<TVector>
{
    /// <summary>The power method settles for this many products, and is then measured over as many: the fourth root below.</summary>
    private const int Products = 4;

    private readonly LaneSystem<TVector, TLanes> system;
    private readonly LaneValues<TVector, TLanes> values;
    private readonly TVector* rates;
    private readonly TVector* seed;
    private readonly TVector* weights;
    private readonly TVector* direction;
    private readonly TVector* image;

    public LaneJacobian(LaneSystem<TVector, TLanes> system, LaneValues<TVector, TLanes> values, Arena arena)
    {
        (this.system, this.values) = (system, values);
        var (n, slopes) = (system.States, system.Scenario.Tape.Slopes);
        Slopes = arena.Take<TVector>(slopes.Length);
        rates = arena.Take<TVector>(n);
        seed = arena.Take<TVector>(n);
        weights = arena.Take<TVector>(n);
        direction = arena.Take<TVector>(n);
        image = arena.Take<TVector>(n);
        Entries = new (int, int, int)[slopes.Count(slope => slope.Column < n)];
        for (int k = 0, entry = 0; k < slopes.Length; k++)
        {
            if (slopes[k].Column < n)
            {
                Entries[entry++] = (slopes[k].Row, slopes[k].Column, k);
            }
        }

        for (var i = 0; i < n; i++)
        {
            var share = Sequence.Share(2, i) - 0.5;
            seed[i] = TLanes.All(share + Math.CopySign(0.5, share));
        }
    }

    /// <summary>The place of each entry, and its index in <see cref="Slopes"/>.</summary>
    public (int Row, int Column, int Slope)[] Entries { get; }

    public TVector* Slopes { get; }

    /// <summary>Takes the Jacobian at a point. An entry that is not finite, as on the edge of a root's domain, counts as 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(TVector t, TVector* y)
    {
        system.Slopes(t, y, rates, Slopes);
        foreach (var (_, _, k) in Entries)
        {
            Slopes[k] = TLanes.IfLess(TLanes.Abs(Slopes[k]), TLanes.All(double.MaxValue), Slopes[k], default);
        }
    }

    /// <summary>A bound on the spectral radius that costs next to nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TVector Total()
    {
        TVector total = default;
        foreach (var (_, _, k) in Entries)
        {
            total = TLanes.Add(total, TLanes.Abs(Slopes[k]));
        }

        return total;
    }

    /// <summary>Estimates the spectral radius by the power method, with each state in units of its own size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TVector Radius()
    {
        var n = system.States;
        for (var i = 0; i < n; i++)
        {
            var size = values.SizeOf(i);
            direction[i] = TLanes.Multiply(seed[i], size);
            weights[i] = TLanes.Divide(TLanes.All(1), size);
        }

        var radius = TLanes.All(1);
        for (var product = -Products; product < Products; product++)
        {
            foreach (var (row, column, k) in Entries)
            {
                image[row] = TLanes.MultiplyAdd(Slopes[k], direction[column], image[row]);
            }

            TVector length = default;
            for (var i = 0; i < n; i++)
            {
                length = TLanes.MultiplyAdd(TLanes.Abs(image[i]), weights[i], length);
            }

            var scale = TLanes.Divide(TLanes.All(1), length);
            for (var i = 0; i < n; i++)
            {
                direction[i] = TLanes.Multiply(image[i], scale);
                image[i] = default;
            }

            radius = product < 0 ? radius : TLanes.Multiply(radius, length);
        }

        // A direction that vanished has left NaN.
        return TLanes.IfLess(radius, TLanes.All(double.MaxValue), TLanes.Sqrt(TLanes.Sqrt(radius)), default);
    }

    /// <summary>Writes a sample of what one rounding of each entry of <paramref name="y"/> does to the terms of J y.</summary>
    public void Rounding(TVector* y, TVector* noise)
    {
        new Span<TVector>(noise, system.States).Clear();
        foreach (var (row, column, k) in Entries)
        {
            var term = TLanes.Multiply(TLanes.Abs(TLanes.Multiply(Slopes[k], y[column])), TLanes.All(Intervals.Rounding.Unit));
            noise[row] = TLanes.MultiplyAdd(term, seed[row], noise[row]);
        }
    }
}
