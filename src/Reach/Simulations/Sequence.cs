namespace Reach.Simulations;

/// <summary>Fixed, well-scattered numbers, for probes that must be the same on every run and need no seed.</summary>
internal static class Sequence
{
    /// <summary>A number in [0, 1) that looks independent for each pair of indices.</summary>
    public static double Share(int point, int coordinate)
    {
        // Multiplying by large odd numbers and folding the high bits down spreads every input bit over the word.
        var bits = (((ulong)(uint)point << 32) | (uint)coordinate) + 1;
        for (var round = 0; round < 3; round++)
        {
            bits *= 0x9E3779B97F4A7C15;
            bits ^= bits >> 31;
        }

        return (bits >> 11) * Intervals.Rounding.Unit;
    }
}
