namespace Reach.Steering;

/// <summary>Guesses what a piece needs under one technique, and what a halving or a degree would gain. Both are in bits of error.</summary>
internal readonly struct Outlook(Technique technique)
{
    /// <summary>The bits that a piece with no bound is taken to need.</summary>
    private const int FailureNeed = 6;

    /// <summary>With more wrapping than this, most of an error is what it has fed on itself.</summary>
    private const double SomeWrapping = 2;

    /// <summary>The trust in a diagnosis's blame. It is less for a piece that was lost without tearing.</summary>
    private const double Trust = 0.95, TrustIfLost = 0.7;

    /// <summary>The bits that one more degree gains.</summary>
    public static double PerDegree(Diagnosis diagnosis) => -Math.Log2(Math.Max(diagnosis.Decay, 0.01));

    /// <summary>How many times too loose a piece is taken to be.</summary>
    public double Excess(Candidate piece)
    {
        if (!piece.IsLost)
        {
            var excess = piece.Diagnosis is null ? piece.Excess : Math.Max(piece.TaylorExcess, piece.Excess);
            return piece.Diagnosis?.Wrapping > SomeWrapping ? Math.Min(excess, Candidate.BlownUp) : excess;
        }

        // Half a halving short of the mark, so that just so many are made.
        var halvings = piece.Lasted switch { < 0.5 => 3, < 0.9 => 2, _ => 1 };
        return Math.Pow(2, (technique.IsDear ? (halvings - 0.5) * PerHalving(piece) : FailureNeed) - 1);
    }

    /// <summary>The bits that halving every input gains: the error's order in the piece's size, and half of the wrapping.</summary>
    public double Power(Candidate piece)
    {
        if (piece.Diagnosis is not { } diagnosis)
        {
            return 1;
        }

        var order = diagnosis.Kinks > 0.3 ? 2 : technique.Degree + 1;
        return order + (technique.IsDear ? 0 : Math.Min(diagnosis.Wrapping, 32) / 2);
    }

    /// <summary>About the bits that one halving gains.</summary>
    public double PerHalving(Candidate piece) => Power(piece) * Scores(piece).Sum(score => score * score);

    /// <summary>The bits that a piece's error should have fallen by, through the degrees that were added since it was tried.</summary>
    public double GainedByDegree(Candidate piece) => piece.Tried.Technique == technique && piece.Diagnosis is { Decay: > 0 } diagnosis
        ? (technique.Degree - piece.Tried.Degree) * PerDegree(diagnosis)
        : 0;

    /// <summary>The bits by which splitting must cut a piece's error, to half of what is allowed.</summary>
    public double Need(Candidate piece)
    {
        if (piece.Diagnosis is not { } diagnosis || piece.Tried.Technique != technique)
        {
            return technique.Degree > 0 ? 0 : Math.Min(FailureNeed, Math.Log2(2 * piece.Excess));
        }

        var share = diagnosis.Kinks + (diagnosis.Truncation * Math.Pow(0.5, GainedByDegree(piece)));
        return Math.Log2((2 * Excess(piece) * share) + 1e-9);
    }

    /// <summary>Each input's share of the blame. A little goes by width, so that no input is passed over for ever.</summary>
    public double[] Scores(Candidate piece)
    {
        var plan = technique.Plan;
        var (scores, splittable) = (new double[piece.Inputs.Length], plan.Roles.Splittable);
        var widths = Array.ConvertAll(splittable, j => piece.Piece.Span(j).Width / plan.Field.Inputs[j].Width);
        var (blame, width) = (splittable.Sum(j => piece.Diagnosis?.Scores[j] ?? 0), widths.Sum());
        var trust = !(blame > 0 && double.IsFinite(blame)) ? 0 : piece.IsBounded || piece.Tear is not null ? Trust : TrustIfLost;
        for (var k = 0; k < splittable.Length; k++)
        {
            var blamed = trust > 0 ? trust * piece.Diagnosis!.Scores[splittable[k]] / blame : 0;
            scores[splittable[k]] = blamed + ((1 - trust) * widths[k] / width);
        }

        return scores;
    }
}
