using System.Runtime.CompilerServices;
using static Reach.Intervals.Rounding;

namespace Reach.Proofs.Faces;

/// <summary>
/// What a face must do to stay ahead of f, counted outward: its speed at the step's start, that speed's rate of change,
/// and by how much that passes the greatest speed that was guessed for it.
/// </summary>
internal readonly record struct FaceNeed(double Speed, double Acceleration, double Overshoot);

/// <summary>
/// Proves one step of a box whose faces move along parabolas. No trajectory can leave through a face that moves outward
/// strictly faster than f anywhere on it. Given a guess at each face's range of speeds, a step bounds f over what those
/// speeds sweep, and holds if the speeds that beat f lie within the guesses. All of it is rounded outward.
/// </summary>
internal sealed class FaceStep(Field field)
{
    /// <summary>Makes each inequality strict, so that the proof needs no uniqueness of solutions.</summary>
    public const double Strict = 1e-200;

    public Field Field { get; } = field;

    public FaceRates Rates { get; } = new(field);

    /// <summary>After a step that holds, the box at its end.</summary>
    public Interval[] Next { get; } = new Interval[field.States];

    /// <summary>After a step that holds, how far each face bulges outward past the straight line between its ends.</summary>
    public double[] Bulges { get; } = new double[2 * field.States];

    /// <summary>What each face needed in the last step of a flow, whether or not that held.</summary>
    public FaceNeed[] Needs { get; } = new FaceNeed[2 * field.States];

    /// <summary>Applies a map to a box. Returns a state that has no finite image, or −1.</summary>
    public int Map(Interval[] box, double time)
    {
        Rates.Evaluator.Time = time;
        box.CopyTo(Rates.Evaluator.Inputs, 0);
        MarkStarts(box);
        Rates.Survey();
        for (var i = 0; i < box.Length; i++)
        {
            Next[i] = Interval.Between(Rates.Image(2 * i), Rates.Image((2 * i) + 1));
            if (!Next[i].IsFinite || !Rates.IsDefined)
            {
                return i;
            }
        }

        return -1;
    }

    /// <summary>Tries a step of a flow from a box, with a guess at each face's outward speeds. Returns whether it holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Flow(Interval[] box, Interval time, Interval[] guesses)
    {
        var h = Interval.Point(time.Hi) - time.Lo;
        Rates.Evaluator.Time = time;
        MarkStarts(box);
        for (var face = 0; face < guesses.Length; face++)
        {
            Rates.Speeds[face] = face % 2 == 1 ? guesses[face] : -guesses[face];
            Rates.Sweeps[face] = Rates.Starts[face] + (Interval.Between(0, h.Hi) * Rates.Speeds[face]);
        }

        for (var i = 0; i < box.Length; i++)
        {
            Rates.Evaluator.Inputs[i] = Interval.Hull(Rates.Sweeps[2 * i], Rates.Sweeps[(2 * i) + 1]);
        }

        Rates.Survey();
        var holds = true;
        for (var i = 0; i < box.Length; i++)
        {
            Next[i] = Interval.Between(-Move(2 * i, h, guesses[2 * i]), Move((2 * i) + 1, h, guesses[(2 * i) + 1]));
            holds &= Needs[2 * i].Overshoot <= 0 && Needs[(2 * i) + 1].Overshoot <= 0;
        }

        return holds;
    }

    private void MarkStarts(Interval[] box)
    {
        for (var i = 0; i < box.Length; i++)
        {
            Rates.Starts[2 * i] = Interval.Point(box[i].Lo);
            Rates.Starts[(2 * i) + 1] = Interval.Point(box[i].Hi);
        }
    }

    /// <summary>Returns where a face ends, counted outward. It may always move further outward than it must.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Move(int face, Interval h, Interval guess)
    {
        var side = face % 2 == 1 ? 1 : -1;
        var line = Rates.Bound(face, h.Hi);
        var speed = AddUp(side * line.Speed, Strict);
        var acceleration = side * line.Acceleration;

        // The speed runs in a straight line from first to last.
        var first = Math.Max(speed, guess.Lo);
        var last = Math.Max(AddUp(speed, (h * Interval.Point(acceleration)).Hi), guess.Lo);
        Needs[face] = new(speed, acceleration, Math.Max(first, last) - guess.Hi);

        // A parabola strays from its chord by an eighth of the step times its change in speed.
        Bulges[face] = MultiplyUp(MultiplyUp(0.125, h.Hi), Math.Max(0, AddUp(first, -last)));
        return AddUp(side * Rates.Starts[face].Lo, (h * Interval.Point(MultiplyUp(0.5, AddUp(first, last)))).Hi);
    }
}
