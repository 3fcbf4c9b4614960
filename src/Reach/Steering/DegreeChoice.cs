namespace Reach.Steering;

/// <summary>Keeps each technique's degree within memory, and raises it while that cuts the error more cheaply than splitting.</summary>
/// <param name="bytes">The memory that one run may take.</param>
/// <param name="accuracy">The accuracy that pieces start with.</param>
internal sealed class DegreeChoice(double bytes, double accuracy)
{
    /// <summary>Terms under this share of a spread are rounding noise.</summary>
    public const double NoiseShare = 1e-12;

    /// <summary>A degree too many doubles the cost, so the degree aims only this factor below what is allowed.</summary>
    private const double Margin = 1.4;

    /// <summary>One round raises the degree at most this often, and again only while a step's cost has grown by less than this.</summary>
    private const double MostRaises = 3, MostCostGrowth = 12;

    /// <summary>A costly technique's degree is raised only if the piece would still need this many halvings in all.</summary>
    private const double DepthForDegree = 4.5;

    /// <summary>
    /// It must also gain this many times what halvings would for the same work, since it does less for a piece that is lost.
    /// </summary>
    private const double CostlyMultiple = 1.3;

    /// <summary>Truncation that is under this share of the error at kinks is not worth a degree.</summary>
    private const double KinkShare = 0.3;

    /// <summary>Whether a degree that was wanted did not fit in memory.</summary>
    public bool IsShortOfMemory { get; private set; }

    /// <summary>Lowers a technique's degree until it is affordable, and returns whether any is.</summary>
    public bool Fit(Technique technique)
    {
        while (technique.Degree > 0 && !CanAfford(technique, technique.Degree))
        {
            technique.Degree--;
        }

        return technique.Degree > 0;
    }

    /// <summary>Lowers the degree by one if kinks would outweigh truncation in a round's pieces even then.</summary>
    public static void Lower(Technique technique, List<Candidate> pieces)
    {
        if (technique.Degree > 2 && pieces.TrueForAll(piece => piece.Tried == (technique, technique.Degree) && piece.Diagnosis is not null))
        {
            var truncation = pieces.Average(piece => piece.Diagnosis!.Truncation * Math.Pow(2, Outlook.PerDegree(piece.Diagnosis)));
            technique.Degree -= truncation < KinkShare * pieces.Average(piece => piece.Diagnosis!.Kinks) ? 1 : 0;
        }
    }

    /// <summary>Raises the degree for a round's worst piece, if that pays.</summary>
    /// <param name="technique">The technique in use.</param>
    /// <param name="worst">The piece.</param>
    /// <param name="freeSplits">The halvings that would only fill empty lanes.</param>
    /// <param name="isCostly">Whether a batch costs too much to spend on a guess.</param>
    public void Raise(Technique technique, Candidate worst, int freeSplits, bool isCostly)
    {
        if (worst.Diagnosis is not { Truncation: > 0.3, Decay: > 0 } diagnosis || worst.Tried.Technique != technique
            || technique.Plan.Roles.Curved.Length == 0 || Math.Pow(diagnosis.Decay, technique.Degree) < NoiseShare)
        {
            return;
        }

        var outlook = new Outlook(technique);
        var (perHalving, perDegree) = (outlook.PerHalving(worst), Outlook.PerDegree(diagnosis));
        var wholeNeed = Math.Log2(Margin * outlook.Excess(worst) * diagnosis.Truncation) - outlook.GainedByDegree(worst);
        var need = wholeNeed - (freeSplits * perHalving);
        var useful = Math.Log2(diagnosis.Truncation / (KinkShare * diagnosis.Kinks));
        var raises = Math.Min(MostRaises, Math.Ceiling(Math.Min(need, useful) / perDegree));
        if (isCostly)
        {
            // A degree pays only if enough pieces would be left to fill the lanes, and if most of them are still to come.
            var halvings = worst.Depth + ((wholeNeed - perDegree) / perHalving);
            raises = halvings >= DepthForDegree && (!worst.IsBounded || need > perDegree / 2) ? 1 : 0;
        }

        var first = technique.Work(technique.Degree, worst.Accuracy);
        for (var raised = 0; raised < raises && CanAfford(technique, technique.Degree + 1); raised++)
        {
            var (present, next) = (technique.Work(technique.Degree, worst.Accuracy), technique.Work(technique.Degree + 1, worst.Accuracy));
            var price = Math.Log2(next / present) * perHalving * (isCostly ? CostlyMultiple : 1);
            if (perDegree < price || (raised > 0 && next > MostCostGrowth * first))
            {
                return;
            }

            technique.Degree++;
        }
    }

    private bool CanAfford(Technique technique, int degree)
    {
        var isAllowed = technique.Allows(degree);
        var fits = isAllowed && technique.Bytes(degree, accuracy) <= bytes;
        IsShortOfMemory |= isAllowed && !fits;
        return fits;
    }
}
