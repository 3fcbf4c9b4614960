using System.Runtime.CompilerServices;
using static Reach.Intervals.Rounding;

namespace Reach.Proofs.Faces;

/// <summary>
/// Proves one step of a box whose faces move along parabolas. No trajectory can leave through a face that moves outward
/// strictly faster than f anywhere on it. A step guesses each face's range of speeds, bounds f given those guesses, and
/// holds if the speeds that beat f lie within the guesses. All of it is rounded outward.
/// </summary>
internal sealed class FaceStep(Field field)
{
    /// <summary>A guess is widened by this share of the speed, this share of its change in a step, and this multiple of the last guess's miss.</summary>
    private const double SpeedShare = 1e-3, ChangeShare = 0.3, MissMultiple = 1.5;

    /// <summary>Guesses at one step size before it fails.</summary>
    private const int Guesses = 5;

    /// <summary>A face that misses its guess by this many times its speed was at rest, and a wave has just reached it.</summary>
    private const double WaveRatio = 10;

    /// <summary>Makes each inequality strict, so that the proof needs no uniqueness of solutions.</summary>
    private const double Strict = 1e-200;

    // What each face is expected to do, in the outward direction, and by how much the last expectation missed.
    private readonly (double Speed, double Acceleration, double Miss)[] motions = new (double, double, double)[2 * field.States];
    private bool hasMotions;

    // A wave would move one state further with each guess, so all guesses get room for the largest one.
    private double wave;

    public FaceRates Rates { get; } = new(field);

    /// <summary>The box at the step's start. The caller sets it.</summary>
    public Interval[] Box { get; } = new Interval[field.States];

    /// <summary>The box at its end.</summary>
    public Interval[] Next { get; } = new Interval[field.States];

    /// <summary>How far each face bulges outward past the straight line between its ends.</summary>
    public double[] Bulges { get; } = new double[2 * field.States];

    /// <summary>A state whose face failed last.</summary>
    public int Culprit { get; private set; }

    public void Forget()
    {
        Array.Clear(motions);
        hasMotions = false;
    }

    /// <summary>Applies a map to the box. Returns whether it has a finite image.</summary>
    public bool Map(double time)
    {
        Rates.Evaluator.Time = time;
        Box.CopyTo(Rates.Evaluator.Inputs, 0);
        MarkStarts();
        Rates.Survey();
        for (Culprit = 0; Culprit < Box.Length; Culprit++)
        {
            Next[Culprit] = Interval.Between(Rates.Image(2 * Culprit), Rates.Image((2 * Culprit) + 1));
            if (!Next[Culprit].IsFinite || !Rates.IsDefined)
            {
                return false;
            }
        }

        return true;
    }

    public bool Flow(double time, double end)
    {
        var h = Interval.Point(end) - time;
        (Rates.Evaluator.Time, wave) = (Interval.Between(time, end), 0);
        MarkStarts();
        for (var guess = 0; guess < Guesses && Guess(h.Hi); guess++)
        {
            Rates.Survey();
            if (Move(h, findsWaves: guess > 0))
            {
                for (var face = 0; face < motions.Length; face++)
                {
                    motions[face].Speed += h.Hi * motions[face].Acceleration;
                }

                return true;
            }
        }

        Forget();
        return false;
    }

    private void MarkStarts()
    {
        for (var i = 0; i < Box.Length; i++)
        {
            (Rates.Starts[2 * i], Rates.Starts[(2 * i) + 1]) = (Interval.Point(Box[i].Lo), Interval.Point(Box[i].Hi));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Guess(double h)
    {
        for (var face = 0; face < motions.Length; face++)
        {
            var (speed, acceleration, miss) = motions[face];
            var change = h * acceleration;
            var pad = (SpeedShare * Math.Abs(speed)) + (ChangeShare * Math.Abs(change)) + (MissMultiple * miss);
            var outward = Interval.Between(speed + Math.Min(change, 0) - pad, speed + Math.Max(change, 0) + pad + (4 * Strict) + wave);
            if (!outward.IsFinite)
            {
                Culprit = face / 2;
                return false;
            }

            Rates.Speeds[face] = face % 2 == 1 ? outward : -outward;
            Rates.Sweeps[face] = Rates.Starts[face] + (Interval.Between(0, h) * Rates.Speeds[face]);
            Rates.Evaluator.Inputs[face / 2] = face % 2 == 1 ? Interval.Hull(Rates.Sweeps[face - 1], Rates.Sweeps[face]) : default;
        }

        return true;
    }

    /// <summary>Moves each face, and returns whether all speeds are within their guesses. A face may always move further outward than it must.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Move(Interval h, bool findsWaves)
    {
        var (holds, lower) = (true, 0.0);
        for (var face = 0; face < motions.Length; face++)
        {
            // From here on, speeds count outward. The speed runs in a straight line from first to last.
            var side = face % 2 == 1 ? 1 : -1;
            var (speed, acceleration) = Rates.Bound(face, h.Hi);
            (speed, acceleration) = (AddUp(side * speed, Strict), side * acceleration);
            var guess = side > 0 ? Rates.Speeds[face] : -Rates.Speeds[face];
            double first = Math.Max(speed, guess.Lo), last = Math.Max(AddUp(speed, (h * Interval.Point(acceleration)).Hi), guess.Lo);
            var overshoot = Math.Max(first, last) - guess.Hi;
            if (!(overshoot <= 0))
            {
                (holds, Culprit) = (false, face / 2);
                wave = findsWaves && overshoot > WaveRatio * guess.Magnitude ? Math.Max(wave, 2 * overshoot) : wave;
            }

            var expected = motions[face];
            var miss = Math.Max(Math.Abs(speed - expected.Speed), Math.Abs(speed - expected.Speed + (h.Hi * (acceleration - expected.Acceleration))));
            motions[face] = (speed, acceleration, hasMotions ? Math.Max(miss, 0.5 * expected.Miss) : Math.Abs(0.1 * speed));

            var reach = AddUp(side * Rates.Starts[face].Lo, (h * Interval.Point(MultiplyUp(0.5, AddUp(first, last)))).Hi);
            Bulges[face] = MultiplyUp(MultiplyUp(0.125, h.Hi), Math.Max(0, AddUp(first, -last)));
            (Next[face / 2], lower) = (side > 0 ? Interval.Between(lower, reach) : default, -reach);
        }

        hasMotions = true;
        return holds;
    }
}
