using Reach.Work;

namespace Reach.Simulations;

/// <summary>Counts the vector operations of a step. It reads no clock, so that the choice of a method is the same on every run.</summary>
internal static class StepCosts
{
    /// <summary>No implicit step is cheaper than this many explicit ones.</summary>
    public const double LeastRatio = 5;

    /// <summary>The corrections that the slowest lane usually needs.</summary>
    private const int Corrections = 6;

    /// <summary>What a call of a kernel and its share of the lanes' bookkeeping cost.</summary>
    private const int Call = 40;

    /// <summary>The operations for each component: in an explicit step's sums, and in one correction's changes of basis.</summary>
    private const int ExplicitSums = 90, ImplicitSums = 150;

    /// <summary>A complex product is four real ones, and waits for memory as long again.</summary>
    private const int ComplexProduct = 6;

    /// <summary>How many explicit steps an implicit one costs; infinite where its factors would not fit in memory.</summary>
    public static double Ratio(Scenario scenario, int columns)
    {
        var envelope = Envelope.Of(scenario.Model);
        if (envelope.Entries > Envelope.MostEntries)
        {
            return double.PositiveInfinity;
        }

        var (structure, size) = (scenario.Structure, scenario.States * (1.0 + columns));
        var nodes = columns == 0 ? structure.RateCone.Length : structure.FullCone.Length;
        var rates = Call + nodes + (columns * (double)scenario.Tape.Slopes.Length);
        var solves = Radau.Pairs * ComplexProduct * (1.0 + columns) * envelope.Entries;
        var correction = (Radau.Stages * rates) + (ImplicitSums * size) + solves;
        var factors = Radau.Pairs * ComplexProduct * (double)(envelope.Products + envelope.Entries);
        var explicitStep = (DormandPrince.Stages * rates) + (ExplicitSums * size);
        return Math.Max(LeastRatio, (factors + ((Corrections + 1) * correction)) / explicitStep);
    }
}
