using System.Runtime.CompilerServices;
using Reach.Work;
using Outcome = Reach.Simulations.Convergence.Outcome;

namespace Reach.Simulations;

/// <summary>One implicit trial step of every lane, each with its own time and size, and an estimate of its error.</summary>
internal sealed unsafe class RadauStep<TVector, TLanes>
    where TVector : unmanaged
    where TLanes : ILanes<TVector>
{
    private const int Stages = Radau.Stages;

    /// <summary>The estimate is that of a method of order 6, and the step is better than this share of it.</summary>
    private const double EstimateShare = 0.1;

    /// <summary>The last step's polynomial is a fair guess up to this many of its lengths ahead.</summary>
    private const double FurthestGuess = 7;

    /// <summary>A step does not grow once Newton's corrections shrink by no more than this.</summary>
    private const double SlowRatio = 0.25;

    /// <summary>Stalled corrections are rounding noise if they are within this factor of a sample of it, and below this size.</summary>
    private const double NoiseFactor = 100, LoudestNoise = 1e-6;

    private readonly LaneSystem<TVector, TLanes> system;
    private readonly Collocation<TVector, TLanes> equations;
    private readonly Convergence[] lanes = new Convergence[TLanes.Count];
    private readonly Trial[] trials = new Trial[TLanes.Count];
    private readonly double tolerance;
    private readonly TVector* times;
    private readonly TVector* guesses;

    // Each lane's last accepted step: its offsets, and its length, which is 0 where there is none.
    private readonly TVector* lastOffsets;
    private readonly TVector* lastLength;

    public RadauStep(LaneSystem<TVector, TLanes> system, Collocation<TVector, TLanes> equations, double tolerance, Arena arena)
    {
        (this.system, this.equations, this.tolerance) = (system, equations, tolerance);
        times = arena.Take<TVector>(Stages);
        guesses = arena.Take<TVector>(Stages * Stages);
        lastOffsets = arena.Take<TVector>(Stages * system.Size);
        lastLength = arena.Take<TVector>(1);
    }

    /// <summary>Drops a lane's last step, from which the next would be guessed.</summary>
    public void Forget(int lane) => Lane(lastLength, lane) = 0;

    /// <summary>Fills the values' Next, and returns each lane's relative error. It is NaN where the equations were not solved.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TVector Try(TVector* t, TVector* h, TVector* end)
    {
        for (var stage = 0; stage < Stages; stage++)
        {
            times[stage] = TLanes.Min(TLanes.MultiplyAdd(TLanes.All(Radau.Nodes[stage]), *h, *t), *end);
        }

        for (var lane = 0; lane < trials.Length; lane++)
        {
            trials[lane] = new Trial { IsAlive = Lane(h, lane) > 0 };
        }

        Guess(*h);
        equations.Prepare(times, *h);
        Iterate(*h, 0, system.States);
        if (system.Columns > 0)
        {
            Iterate(*h, system.States, system.Size);
        }

        var error = equations.Error(*t, *h);
        for (var lane = 0; lane < trials.Length; lane++)
        {
            // The step's growth goes by the eighth root of the error, and the corrections' ratio by the step.
            var trial = trials[lane];
            var slowness = Math.Min(trial.Ratio / SlowRatio, 0.99);
            var (square, estimate) = (slowness * slowness, EstimateShare * Lane(&error, lane) / Math.Max(1, trial.Noise));
            Lane(&error, lane) = trial.IsAlive ? Math.Max(estimate, tolerance * square * square * square * square) : double.NaN;
            if (!trial.IsAlive && Lane(h, lane) > 0)
            {
                // The guess may have strayed over a kink, to a Jacobian that does not hold here.
                Forget(lane);
            }
        }

        return error;
    }

    /// <summary>Keeps the step of the lanes where <paramref name="accepted"/> is positive.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accept(TVector accepted, TVector h)
    {
        *lastLength = TLanes.IfLess(default, accepted, h, *lastLength);
        for (nint i = 0; i < Stages * system.Size; i++)
        {
            lastOffsets[i] = TLanes.IfLess(default, accepted, equations.Offsets[i], lastOffsets[i]);
        }
    }

    private static ref double Lane(TVector* vector, int lane) => ref LaneSystem<TVector, TLanes>.Lane(vector, 0, lane);

    /// <summary>Carries the last step's polynomial on to the new stages.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Guess(TVector h)
    {
        var ratio = TLanes.Divide(h, *lastLength);
        for (var stage = 0; stage < Stages; stage++)
        {
            // Weight k is the product of the distances to 0 and to the nodes before k, times that of the nodes after k.
            var point = TLanes.MultiplyAdd(TLanes.All(Radau.Nodes[stage]), ratio, TLanes.All(1));
            TVector before = point, after = TLanes.All(1);
            var row = guesses + (stage * Stages);
            for (var k = 0; k < Stages; k++)
            {
                row[k] = TLanes.Multiply(before, TLanes.All(Radau.Leading[k]));
                before = TLanes.Multiply(before, TLanes.Subtract(point, TLanes.All(Radau.Nodes[k])));
            }

            for (var k = Stages - 1; k >= 0; k--)
            {
                row[k] = TLanes.Multiply(row[k], after);
                after = TLanes.Multiply(after, TLanes.Subtract(point, TLanes.All(Radau.Nodes[k])));
            }

            row[Stages - 1] = TLanes.Subtract(row[Stages - 1], TLanes.All(1));
        }

        for (nint i = 0; i < system.Size; i++)
        {
            for (nint stage = 0; stage < Stages; stage++)
            {
                var guess = Collocation<TVector, TLanes>.Dot(guesses + (stage * Stages), lastOffsets + (i * Stages));
                equations.Offsets[(i * Stages) + stage] = TLanes.IfLess(ratio, TLanes.All(FurthestGuess), guess, default);
            }
        }
    }

    /// <summary>Runs Newton's method on some columns, until each lane has solved its equations or failed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Iterate(TVector h, int from, int to)
    {
        TVector isOpen = default;
        for (var lane = 0; lane < lanes.Length; lane++)
        {
            lanes[lane] = new Convergence { State = trials[lane].IsAlive ? Outcome.Open : Outcome.Failed };
            Lane(&isOpen, lane) = trials[lane].IsAlive ? 1 : 0;
        }

        var hasStalled = false;
        for (var isBusy = true; isBusy;)
        {
            var sizes = TLanes.Divide(equations.Correct(times, h, isOpen, from, to), TLanes.All(tolerance));
            isBusy = false;
            for (var lane = 0; lane < lanes.Length; lane++)
            {
                if (lanes[lane].State == Outcome.Open)
                {
                    lanes[lane].Take(Lane(&sizes, lane));
                    Lane(&isOpen, lane) = lanes[lane].State == Outcome.Open ? 1 : 0;
                    isBusy |= lanes[lane].State == Outcome.Open;
                    hasStalled |= lanes[lane].State == Outcome.Stalled;
                }
            }
        }

        var noise = hasStalled ? equations.Noise(h, from, to) : default;
        for (var lane = 0; lane < lanes.Length; lane++)
        {
            ref var trial = ref trials[lane];
            var isNoise = lanes[lane].Last * tolerance <= Math.Min(NoiseFactor * Lane(&noise, lane), LoudestNoise);
            if (lanes[lane].State == Outcome.Stalled && isNoise)
            {
                trial.Noise = Math.Max(trial.Noise, NoiseFactor * Lane(&noise, lane) / tolerance);
                continue;
            }

            trial.IsAlive = lanes[lane].State == Outcome.Solved;
            trial.Ratio = Math.Max(trial.Ratio, lanes[lane].Ratio);
        }
    }

    /// <summary>How a lane's trial has gone so far.</summary>
    private struct Trial
    {
        public bool IsAlive;

        /// <summary>The slowest <see cref="Convergence.Ratio"/>.</summary>
        public double Ratio;

        /// <summary>The rounding noise that stalled the corrections, in tolerances. No step can be resolved below it.</summary>
        public double Noise;
    }
}
