using Reach.Proofs.Covers;

namespace Reach.Steering;

/// <summary>
/// Decides whether to undo all splits. The first are made blind, and each that halved an input with no blame doubles all later
/// work. Those that kept one technique from losing its pieces may be needless for another.
/// </summary>
internal static class Restart
{
    /// <summary>A halving was wasted if the input, at twice its width, would have under this share of the greatest blame.</summary>
    private const double WastedShare = 0.3;

    /// <summary>The whole box anew, with the blame that a run has measured; or null where starting again would not pay.</summary>
    /// <param name="run">The run.</param>
    /// <param name="isNew">Whether its technique has just taken over.</param>
    /// <param name="cover">The cover, which it reunites.</param>
    /// <param name="accuracy">The accuracy that pieces start with.</param>
    public static List<Candidate>? After(BatchRun run, bool isNew, Cover cover, double accuracy)
    {
        var (whole, lanes) = (run.Technique.Plan.Field.Inputs, Enumerable.Range(0, run.Pieces.Length).ToArray());
        var inputs = Enumerable.Range(0, whole.Length).ToArray();
        var blames = Array.ConvertAll(inputs, j => lanes.Average(lane => run.Runs[lane].Diagnosis!.Scores[j]));
        var shares = Array.ConvertAll(inputs, j => run.Pieces.Average(piece => piece.Inputs[j].Width) / whole[j].Width);
        var hasWaste = run.Technique.Plan.Roles.Splittable.Any(j => shares[j] < 0.6 && 2 * blames[j] < WastedShare * blames.Max());
        var isFarOff = 2 * run.Excesses.Count(excess => excess > Candidate.BlownUp) > lanes.Length;
        var isAmple = 2 * run.Excesses.Count(excess => excess <= 1) > lanes.Length;
        if (!(hasWaste && isFarOff) && !(isNew && isAmple))
        {
            return null;
        }

        var scores = Array.ConvertAll(inputs, j => shares[j] > 0 ? blames[j] / shares[j] : 0);
        return Afresh(cover, run.Runs[0].Diagnosis! with { Scores = scores }, run.Runs[0].Tear, accuracy);
    }

    /// <summary>The whole box anew, to be halved across the tear that a slab lies along.</summary>
    public static List<Candidate> Along(Candidate slab, Cover cover, double accuracy)
    {
        var scores = new double[slab.Inputs.Length];
        scores[slab.Piece.Slant!.State] = 1;
        return Afresh(cover, slab.Diagnosis! with { Scores = scores }, slab.Tear, accuracy);
    }

    private static List<Candidate> Afresh(Cover cover, Diagnosis diagnosis, double[]? tear, double accuracy) => Array.ConvertAll(
        cover.Reunite(),
        piece => new Candidate(piece, accuracy) { Diagnosis = diagnosis, Tear = tear, FaceExcess = double.PositiveInfinity }).ToList();
}
