namespace Reach;

/// <summary>How firmly a box holds every reachable state.</summary>
public enum Guarantee
{
    /// <summary>It rests on samples, and may miss a state.</summary>
    Estimated,

    /// <summary>It rests on bounds that the caller gave and that were not proved.</summary>
    Conditional,

    /// <summary>It is proved, rounding and integration error included.</summary>
    Certified,
}

/// <summary>How a guarantee is printed.</summary>
internal static class GuaranteeText
{
    /// <summary>A box with this gap is a thousand times as wide as its simulations.</summary>
    private const double UselessGap = 999;

    /// <summary>The guarantee's name, with a warning where its box is too loose to say much.</summary>
    public static string Heading(this Guarantee guarantee, double gap) =>
        gap < UselessGap ? $"{guarantee}" : $"{guarantee}, but over 1,000 times as wide as its simulations";
}
