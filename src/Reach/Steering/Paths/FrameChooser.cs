using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Paths;
using Reach.Proofs.Programs;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering.Paths;

/// <summary>
/// Chooses coordinates in which modes of very different speeds hardly touch. It sweeps over pairs of coordinates, as Jacobi's
/// method does, and parts each pair whose own two modes are real and far apart. Slow modes keep the coordinates that they have.
/// </summary>
internal sealed unsafe class FrameChooser(TaylorProgram program, Arena arena)
{
    /// <summary>Two modes are parted if their rates differ by this many times the reciprocal of half a step.</summary>
    private const double Apart = 1.5;

    /// <summary>
    /// Nor may they be nearer than this share of the distance between their coordinates' own rates, or their directions would nearly
    /// meet.
    /// </summary>
    private const double Distinct = 0.3;

    private const int Sweeps = 4;

    private readonly int n = program.States;
    private readonly Lanes* matrix = arena.Take<Lanes>(program.States * program.States);

    /// <summary>The rate in τ at which each coordinate of the last frame decays.</summary>
    public Lanes* Decays { get; } = arena.Take<Lanes>(program.States);

    /// <summary>Sets a frame for the Jacobian at the centre of a step whose half is <paramref name="rate"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Choose(SlotSeries series, Lanes rate, Lanes lanes, Frame frame)
    {
        frame.Reset();
        new Span<Lanes>(matrix, n * n).Clear();
        foreach (var (row, column, slot) in program.Jacobian)
        {
            matrix[(row * n) + column] = rate * *series[slot];
        }

        var hasParted = true;
        for (var sweep = 0; sweep < Sweeps && hasParted; sweep++)
        {
            hasParted = false;
            for (var i = 0; i < n; i++)
            {
                for (var j = i + 1; j < n; j++)
                {
                    hasParted |= Part(i, j, lanes, frame);
                }
            }
        }

        for (var i = 0; i < n; i++)
        {
            Decays[i] = -matrix[i * (n + 1)];
        }
    }

    /// <summary>
    /// About how much of a steady forcing is left in a coordinate at the step's end: all of it, unless the coordinate is fast.
    /// </summary>
    public Lanes Retention(int coordinate) => Lanes.One / Vector512.MaxNumber(Vector512.Create(0.5), Decays[coordinate]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Part(int i, int j, Lanes lanes, Frame frame)
    {
        Lanes upper = matrix[(i * n) + j], lower = matrix[(j * n) + i], gap = matrix[i * (n + 1)] - matrix[j * (n + 1)];
        var distance = Vector512.CopySign(Vector512.Sqrt(Fma(gap, gap, 4 * upper * lower)), gap);
        lanes &= Vector512.GreaterThan(Vector512.Abs(distance), Vector512.Max(Vector512.Create(Apart), Distinct * Vector512.Abs(gap)));
        lanes &= IsFinite(distance);
        if (!Any(lanes))
        {
            return false;
        }

        // The first shear clears the upper entry and leaves the rates that distance apart, and the second clears the lower.
        Shear(i, j, (-2 * upper / (gap + distance)) & lanes, frame);
        Shear(j, i, (lower / distance) & lanes, frame);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Shear(int source, int target, Lanes share, Frame frame)
    {
        if (Vector512.EqualsAll(share, Lanes.Zero))
        {
            return;
        }

        frame.Shear(source, target, share);
        for (var k = 0; k < n; k++)
        {
            matrix[(k * n) + target] = Fma(share, matrix[(k * n) + source], matrix[(k * n) + target]);
        }

        for (var k = 0; k < n; k++)
        {
            matrix[(source * n) + k] = Fma(-share, matrix[(target * n) + k], matrix[(source * n) + k]);
        }
    }
}
