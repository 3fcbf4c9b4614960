using Reach.Enclosures.Faces;
using Reach.Enclosures.Polynomials;
using Reach.Integration;

namespace Reach.Enclosures;

/// <summary>
/// Encloses a piece by faces with ever more steps, while that pays. Their excess is one part that falls with the step,
/// and one that only a smaller piece removes. Two runs tell the two apart.
/// </summary>
internal sealed class FaceSearch(Field field, Goal goal)
{
    private const int FewestSteps = 16, MostSteps = 1 << 20;

    /// <summary>Where Taylor models stand by, faces that are looser than this many times the tolerance are not pursued.</summary>
    private const double Hopeless = 400;

    /// <summary>The interval operations in one step.</summary>
    public double StepWork { get; } = field.Structure.FullCone.Length + (2.0 * field.Structure.RowCones.Sum(cone => cone.Length));

    /// <param name="piece">The piece.</param>
    /// <param name="leads">Takes its leads.</param>
    /// <param name="mostWork">The interval operations that one run may take; infinite where there is no other method.</param>
    /// <param name="deadline">When to stop.</param>
    public void Run(Piece piece, Lead?[] leads, double mostWork, Deadline deadline)
    {
        var (flow, maximiser, hasRival) = (new FaceFlow(field), new Maximiser(), double.IsFinite(mostWork));
        var steps = Math.Max(FewestSteps, piece.FaceSteps / 2);
        var excess = piece.FaceExcess = Enclose(steps);
        for (var next = 2.0 * steps; piece.Excess > 1 && !field.Tape.IsDiscrete && next <= MostSteps && next * StepWork <= mostWork;)
        {
            if (hasRival ? !(excess < Hopeless) : !double.IsFinite(excess) && steps > 64 * FewestSteps)
            {
                return;
            }

            var finer = Enclose((int)next);
            var fading = double.IsFinite(excess) && finer < excess ? (excess - finer) * steps / (next - steps) : double.IsFinite(finer) && !double.IsFinite(excess) ? finer : 0;
            var lasting = piece.FaceExcess = Math.Max(0, finer - fading);
            if (double.IsFinite(finer) && (lasting > 1 ? fading < (hasRival ? lasting : 0.1 * lasting) : fading == 0))
            {
                return;
            }

            (steps, excess) = ((int)next, finer);
            next = Math.Ceiling(steps * (lasting < 1 ? Math.Clamp(1.2 * fading / (1 - lasting), 1.3, 16) : 4));
        }

        double Enclose(int count)
        {
            var tally = new Tally(goal, piece, field, maximiser, leads);
            piece.FaceSteps = count;
            return tally.Close(flow.Run(piece.Inputs, tally, (tally.Until - field.Start) / count, isTrial: hasRival && piece.Depth == 0, deadline));
        }
    }
}
