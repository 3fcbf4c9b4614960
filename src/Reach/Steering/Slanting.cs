using Reach.Proofs.Covers;

namespace Reach.Steering;

/// <summary>Turns a piece that tears so that its sides run along the tear. Halving one input then does what halving all would.</summary>
internal static class Slanting
{
    /// <summary>
    /// Turning thickens a slab by some share. With less than the first it gains nothing, and with more it covers its neighbours.
    /// </summary>
    private const double LeastShare = 0.04, MostShare = 2;

    /// <summary>Each turn leaves slivers at a slab's sides, so a slab is turned again only for this share.</summary>
    private const double LeastShareAgain = 0.25;

    /// <summary>A step's error may be this share of a slab's thickness.</summary>
    private const double ThicknessShare = 1e-4;

    /// <summary>
    /// The accuracy that a piece needs. Steps are scaled to a slab's length, but their errors grow as its thickness does.
    /// </summary>
    public static double Accuracy(Piece piece) =>
        piece.Slant is { } slant ? ThicknessShare * slant.Offsets.Width / piece.Inputs[slant.State].Width : double.PositiveInfinity;

    /// <summary>The turned piece, which has taken the other's place in the cover; or null where turning would not help.</summary>
    /// <param name="cover">The cover.</param>
    /// <param name="piece">The piece.</param>
    /// <param name="terms">What each input's half-width adds to the state that tears.</param>
    /// <param name="plan">The field.</param>
    public static Piece? Turn(Cover cover, Piece piece, double[] terms, TaylorPlan plan)
    {
        var curved = plan.Roles.Curved;
        var state = piece.Slant?.State ?? curved.Where(j => j < plan.Field.States).OrderByDescending(OverWholeBox).FirstOrDefault(-1);
        var share = state < 0 ? 0 : curved.Where(j => j != state).Sum(j => Math.Abs(terms[j] / terms[state]));
        if (!(share < MostShare && share > (piece.Slant is null ? LeastShare : LeastShareAgain)))
        {
            return null;
        }

        // Along the new sides, the state's offset makes up for each other input.
        var slopes = piece.Slant?.Slopes.ToArray() ?? new double[terms.Length];
        foreach (var j in curved.Where(j => j != state && !piece.Inputs[j].IsPoint))
        {
            slopes[j] -= terms[j] / terms[state] * (piece.Span(state).Radius / piece.Inputs[j].Radius);
        }

        return slopes.All(double.IsFinite) ? cover.Turn(piece, state, slopes) : null;

        // The state that matters most over the whole box leaves the slab most room inside it.
        double OverWholeBox(int j) => Math.Abs(terms[j]) * plan.Field.Inputs[j].Width / piece.Inputs[j].Width;
    }
}
