using Reach.Proofs.Arithmetic;
using Reach.Proofs.Covers;

namespace Reach.Steering;

/// <summary>
/// Decides how to tighten pieces: shorter steps, a higher degree, or splits, whichever buys most for its cost. Needs and
/// gains are counted in bits of error. All of it is guesswork, and none of it enters a proof.
/// </summary>
internal sealed class Planner
{
    /// <summary>The error of one step in time, as a share of the tolerance. Later steps may inflate it, and a higher order costs less than a second round.</summary>
    private const double StepShare = 1e-5;

    /// <summary>Below this accuracy rounding decides.</summary>
    private const double FinestAccuracy = 1e-17;

    private const int MostDegree = 14;

    /// <summary>A basis with more pairs of monomials takes seconds to build.</summary>
    private const double MostPairs = 3e6;

    /// <summary>The most halvings of one piece in one round, and the bits that a piece with no bound is taken to need.</summary>
    private const int MostSplits = 4, FailureNeed = 6;

    /// <summary>With more than so many inputs to split, a bounded piece that would need more than so many halvings is left as it is.</summary>
    private const double ManyInputs = 16, FutileSplits = 24;

    /// <summary>A degree too many doubles the cost, so the degree aims only this factor below what is allowed.</summary>
    private const double DegreeMargin = 1.4;

    /// <summary>One round raises the degree again only while a step's cost has grown by less than this.</summary>
    private const double MostCostGrowth = 12;

    /// <summary>Terms under this share of a spread are rounding noise, and so is a bound under this share of the largest state that refinement does not move.</summary>
    private const double NoiseShare = 1e-12;

    /// <summary>A piece with no bound is given up after this many halvings of each input, or this many in all, unless it still gets further.</summary>
    private const int DeepestPerInput = 30, Deepest = 120;

    /// <summary>A piece gets further if it outlasts its parent by this share, as near an unstable equilibrium and unlike near a pole.</summary>
    private const double FurtherShare = 1e-3;

    private readonly TaylorPlan plan;
    private readonly Cover cover;
    private readonly double bytes;
    private readonly double spread;

    /// <param name="plan">The field.</param>
    /// <param name="cover">The pieces, which it halves.</param>
    /// <param name="tolerance">The goal's tolerance.</param>
    /// <param name="bytes">The memory that one run of Taylor models may take.</param>
    public Planner(TaylorPlan plan, Cover cover, double tolerance, double bytes)
    {
        (this.plan, this.cover, this.bytes) = (plan, cover, bytes);
        FirstAccuracy = StepShare * Math.Min(tolerance, 0.1);
        spread = plan.Variables.Select(j => plan.Field.Inputs[j]).Select(range => range.Width / range.Magnitude).DefaultIfEmpty().Max();
        Degree = plan.Roles.Curved.Length switch { 0 => 1, 1 => 7, 2 => 5, 3 => 4, <= 8 => 3, <= 25 => 2, _ => 1 };
        Degree = plan.Field.Structure.HasKinks ? Math.Min(Degree, 2) : Degree;
        while (Degree > 0 && !CanAfford(Degree))
        {
            Degree--;
        }
    }

    /// <summary>The polynomials' degree, or 0 where Taylor models do not fit in memory.</summary>
    public int Degree { get; private set; }

    public double FirstAccuracy { get; }

    /// <summary>Whether a degree that was wanted did not fit in memory.</summary>
    public bool IsShortOfMemory { get; private set; }

    /// <summary>The order in time: about one for each digit that a step must get right. Kinks force short steps anyway.</summary>
    public int Order(double accuracy) =>
        (int)Math.Clamp(Math.Round(0.5 - Math.Log10(accuracy * Math.Max(spread, 1e-7))) - (plan.Field.Structure.HasKinks && spread > 1e-4 ? 3 : 0), 4, 20);

    /// <summary>Makes the pieces to enclose next in place of these. Those that nothing would help go to <paramref name="stuck"/>.</summary>
    public List<Candidate> Refine(List<Candidate> pieces, List<Candidate> stuck)
    {
        var gain = RaiseDegree(pieces[0], Math.Max(0, Math.Log2((double)Upward.Count / pieces.Count)));
        List<Draft> drafts = [];
        foreach (var piece in pieces)
        {
            var draft = new Draft(piece, piece.Piece, Scores(piece), Need(piece, gain), 0);
            var isChanged = TightenSteps(piece) | (gain > 0 && piece.Diagnosis?.Truncation > 0.1) | (Degree > 0 && piece.Diagnosis is null);
            var canSplit = IsWorthSplitting(draft);
            var isNoise = piece.Stagnation >= 2 && piece.OpenMagnitude <= NoiseShare * plan.Forecast.Peaks.Max();
            if (!isNoise && (canSplit || (isChanged && (piece.IsBounded || Choose(draft) < 0 || piece.Depth == 0))))
            {
                Split(draft, canSplit ? MostSplits : 0, mustSplit: !isChanged, drafts);
            }
            else
            {
                stuck.Add(piece);
            }
        }

        // A batch costs the same with one lane in use as with all.
        while (Degree > 0 && drafts.Count % Upward.Count != 0 && drafts.Where(draft => Choose(draft) >= 0).MaxBy(draft => (draft.Need, -draft.Splits)) is { } neediest)
        {
            var at = drafts.IndexOf(neediest);
            drafts.RemoveAt(at);
            drafts.InsertRange(at, Halves(neediest));
        }

        return drafts.ConvertAll(draft =>
        {
            var piece = draft.Parent.Renew(draft.Piece, draft.Splits);
            piece.FaceExcess *= Math.Pow(0.5, (double)draft.Splits / Math.Max(1, plan.Roles.Splittable.Length));
            return piece;
        });
    }

    private static double Excess(Candidate piece) => double.IsFinite(piece.TaylorExcess) ? Math.Max(piece.TaylorExcess, piece.Excess) : piece.Diagnosis is null ? piece.Excess : Math.Pow(2, FailureNeed - 1);

    private bool IsWorthSplitting(Draft draft) => Choose(draft) >= 0 && (draft.Parent.IsBounded
        ? plan.Roles.Splittable.Length <= ManyInputs || draft.Need < FutileSplits * Gain(draft)
        : draft.Parent.Depth < Math.Min(Deepest, DeepestPerInput * plan.Roles.Splittable.Length)
            || draft.Parent.Setback?.Time - draft.Parent.EarlierReach > FurtherShare * (draft.Parent.EarlierReach - plan.Field.Start));

    /// <summary>The bits that halving every input gains: the error's order in the piece's size, and half of the wrapping.</summary>
    private double Power(Diagnosis? diagnosis) => diagnosis is null ? 1 : (diagnosis.Kinks > 0.3 ? 2 : Degree + 1) + (Math.Min(diagnosis.Wrapping, 32) / 2);

    private bool CanAfford(int degree) =>
        degree <= MostDegree && Basis.Pairs(plan.Roles.Straight.Length, plan.Roles.Curved.Length, degree) <= MostPairs && Fits(degree);

    private bool Fits(int degree)
    {
        var fits = plan.Bytes(degree, Order(FirstAccuracy) + 2) <= bytes;
        IsShortOfMemory |= !fits;
        return fits;
    }

    /// <summary>The bits by which splitting must cut a piece's error, to half of what is allowed.</summary>
    private double Need(Candidate piece, double gain) => piece.Diagnosis is { } diagnosis
        ? Math.Log2((2 * Excess(piece) * (diagnosis.Kinks + (diagnosis.Truncation * Math.Pow(0.5, gain)))) + 1e-9)
        : Degree > 0 ? 0 : Math.Min(FailureNeed, Math.Log2(2 * piece.Excess));

    /// <summary>Raises the degree while that cuts the worst piece's error more cheaply than splitting. Returns the bits gained.</summary>
    private double RaiseDegree(Candidate worst, double freeSplits)
    {
        if (worst.Diagnosis is not { Truncation: > 0.3, Decay: > 0 } diagnosis || plan.Roles.Curved.Length == 0 || Math.Pow(diagnosis.Decay, Degree) < NoiseShare)
        {
            return 0;
        }

        var (order, concentration) = (Order(worst.Accuracy), Scores(worst).Sum(score => score * score));
        var need = Math.Log2(DegreeMargin * Excess(worst) * diagnosis.Truncation) - (Math.Floor(freeSplits) * Power(diagnosis) * concentration);
        var (gain, perDegree) = (0.0, -Math.Log2(Math.Max(diagnosis.Decay, 0.01)));
        for (var (raised, work) = (0, plan.Work(Degree, order)); raised < 3 && gain < need && CanAfford(Degree + 1); raised++)
        {
            var next = plan.Work(Degree + 1, order);
            if (perDegree < Math.Log2(next / plan.Work(Degree, order)) * Power(diagnosis) * concentration || (raised > 0 && next > MostCostGrowth * work))
            {
                break;
            }

            (Degree, gain) = (Degree + 1, gain + perDegree);
        }

        return gain;
    }

    private bool TightenSteps(Candidate piece)
    {
        if (piece.Diagnosis is not { } diagnosis || piece.Accuracy <= FinestAccuracy)
        {
            return false;
        }

        // Where splitting cannot help or has not, the error across kinks may be that of the steps too.
        var share = plan.Roles.Splittable.Length == 0 ? 1 : diagnosis.Time + (piece.Stagnation > 0 && piece.IsBounded ? diagnosis.Kinks : 0);
        var excess = Excess(piece) * share;
        if (excess <= 0.25 || share < 0.1)
        {
            return false;
        }

        piece.Accuracy = Math.Max(FinestAccuracy, piece.Accuracy / Math.Clamp(4 * excess, 4, 1e3));
        return true;
    }

    /// <summary>Each input's share of the blame. A little goes by width, so that no input is passed over for ever.</summary>
    private double[] Scores(Candidate piece)
    {
        var (scores, splittable) = (new double[piece.Inputs.Length], plan.Roles.Splittable);
        var widths = Array.ConvertAll(splittable, j => piece.Inputs[j].Width / plan.Field.Inputs[j].Width);
        var (blame, width) = (splittable.Sum(j => piece.Diagnosis?.Scores[j] ?? 0), widths.Sum());
        var trust = blame > 0 && double.IsFinite(blame) ? piece.IsBounded ? 0.95 : 0.7 : 0;
        for (var k = 0; k < splittable.Length; k++)
        {
            scores[splittable[k]] = (trust > 0 ? trust * piece.Diagnosis!.Scores[splittable[k]] / blame : 0) + ((1 - trust) * widths[k] / width);
        }

        return scores;
    }

    private int Choose(Draft draft)
    {
        var best = -1;
        foreach (var j in plan.Roles.Splittable)
        {
            var range = draft.Piece.Inputs[j];
            best = range.Lo < range.Middle && range.Middle < range.Hi && (best < 0 || draft.Scores[j] > draft.Scores[best]) ? j : best;
        }

        return best;
    }

    /// <summary>The bits that the next halving gains.</summary>
    private double Gain(Draft draft) => Power(draft.Parent.Diagnosis) * draft.Scores[Choose(draft)] / draft.Scores.Sum();

    private void Split(Draft draft, int most, bool mustSplit, List<Draft> drafts)
    {
        if (most == 0 || Choose(draft) < 0 || !(mustSplit || draft.Need > 0))
        {
            drafts.Add(draft);
            return;
        }

        Array.ForEach(Halves(draft), half => Split(half, most - 1, mustSplit: false, drafts));
    }

    private Draft[] Halves(Draft draft)
    {
        var (j, need) = (Choose(draft), draft.Need - Gain(draft));
        double[] scores = [.. draft.Scores];
        var (lower, upper) = cover.Halve(draft.Piece, j);
        scores[j] /= 2;
        return [new(draft.Parent, lower, scores, need, draft.Splits + 1), new(draft.Parent, upper, scores, need, draft.Splits + 1)];
    }

    private sealed record Draft(Candidate Parent, Piece Piece, double[] Scores, double Need, int Splits);
}
