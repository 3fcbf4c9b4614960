using System.Runtime.CompilerServices;
using Reach.Intervals;
using Reach.Proofs.Faces;

namespace Reach.Steering;

/// <summary>Guesses the range of each face's outward speed over the next step, from what it needed in the last.</summary>
internal sealed class FaceGuesses(int states)
{
    /// <summary>A guess is widened by these shares of the speed and of its change in a step, and this multiple of the last miss.</summary>
    private const double SpeedShare = 1e-3, ChangeShare = 0.3, MissMultiple = 1.5;

    /// <summary>Guesses at one step size before it fails.</summary>
    private const int MostGuesses = 5;

    /// <summary>A face that misses its guess by this many times its speed was at rest, and a wave has just reached it.</summary>
    private const double WaveRatio = 10;

    // What each face is expected to do, and by how much the last expectation missed.
    private readonly (double Speed, double Acceleration, double Miss)[] motions = new (double, double, double)[2 * states];
    private readonly Interval[] guesses = new Interval[2 * states];
    private bool hasMotions;

    // A wave would move one state further with each guess, so all guesses get room for the largest one.
    private double wave;

    /// <summary>A state whose face failed last.</summary>
    public int Culprit { get; private set; }

    public void Forget()
    {
        Array.Clear(motions);
        hasMotions = false;
    }

    /// <summary>Tries a few guesses for one step. Returns whether the enclosure took it.</summary>
    public bool TryStep(FaceEnclosure enclosure, FaceNeed[] needs, double end)
    {
        var h = Rounding.AddUp(end, -enclosure.Time);
        wave = 0;
        for (var guess = 0; guess < MostGuesses && Guess(h); guess++)
        {
            var outcome = enclosure.TryFlow(end, guesses);
            Learn(needs, h, findsWaves: guess > 0);
            if (outcome != FaceOutcome.Outrun)
            {
                for (var face = 0; face < motions.Length; face++)
                {
                    motions[face].Speed += h * motions[face].Acceleration;
                }

                return outcome == FaceOutcome.Held;
            }
        }

        Forget();
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Guess(double h)
    {
        for (var face = 0; face < motions.Length; face++)
        {
            var (speed, acceleration, miss) = motions[face];
            var change = h * acceleration;
            var pad = (SpeedShare * Math.Abs(speed)) + (ChangeShare * Math.Abs(change)) + (MissMultiple * miss);
            var fastest = speed + Math.Max(change, 0) + pad + (4 * FaceStep.Strict) + wave;
            guesses[face] = Interval.Between(speed + Math.Min(change, 0) - pad, fastest);
            if (!guesses[face].IsFinite)
            {
                Culprit = face / 2;
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Learn(FaceNeed[] needs, double h, bool findsWaves)
    {
        for (var face = 0; face < motions.Length; face++)
        {
            var (speed, acceleration, overshoot) = needs[face];
            if (!(overshoot <= 0))
            {
                Culprit = face / 2;
                wave = findsWaves && overshoot > WaveRatio * guesses[face].Magnitude ? Math.Max(wave, 2 * overshoot) : wave;
            }

            var expected = motions[face];
            var missAtStart = speed - expected.Speed;
            var missAtEnd = missAtStart + (h * (acceleration - expected.Acceleration));
            var miss = Math.Max(Math.Abs(missAtStart), Math.Abs(missAtEnd));
            motions[face] = (speed, acceleration, hasMotions ? Math.Max(miss, 0.5 * expected.Miss) : Math.Abs(0.1 * speed));
        }

        hasMotions = true;
    }
}
