using Reach.Models;

namespace Reach.Proofs.Sensitivities;

/// <summary>Which states an input can reach through the Jacobian. The sensitivity of every other state to it is exactly 0.</summary>
internal sealed class Dependence(Tape tape)
{
    private readonly ILookup<int, int> readers = tape.Slopes.ToLookup(slope => slope.Column, slope => slope.Row);

    /// <summary>The states, in rising order. A state counts as reaching itself.</summary>
    public int[] Of(int input)
    {
        List<int> reached = [input];
        var seen = new HashSet<int> { input };
        for (var next = 0; next < reached.Count; next++)
        {
            reached.AddRange(readers[reached[next]].Where(seen.Add));
        }

        return [.. reached.Where(index => index < tape.States).Order()];
    }
}
