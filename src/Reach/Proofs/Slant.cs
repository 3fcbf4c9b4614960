namespace Reach.Proofs;

/// <summary>
/// Narrows a box of inputs to a slanted slab: one initial state is an offset plus a weighted sum of the other inputs. A slab can
/// be thin across the one direction that a flow stretches, where a box would have to be small in every direction.
/// </summary>
/// <param name="State">The initial state.</param>
/// <param name="Slopes">Each input's weight. That of the state itself is not read.</param>
/// <param name="Offsets">The range of the offset.</param>
internal sealed record Slant(int State, double[] Slopes, Interval Offsets)
{
    /// <summary>Holds the state, for the other inputs in a box.</summary>
    public Interval Range(Interval[] inputs) => Offsets + Sum(inputs, k => Slopes[k]);

    /// <summary>The slab with other slopes that holds this one, for the other inputs in a box.</summary>
    public Slant Turn(double[] slopes, Interval[] inputs) =>
        new(State, [.. slopes], Offsets + Sum(inputs, k => Interval.Point(Slopes[k]) - slopes[k]));

    /// <summary>
    /// Narrows the other inputs, in place, to where this slab can meet another of the same state. Returns false if it cannot meet it.
    /// At a point of both, the two offsets differ by the sum of the inputs, weighted by the differences of the slopes.
    /// </summary>
    public bool Meets(Slant other, Interval[] inputs)
    {
        var gap = other.Offsets - Offsets;
        foreach (var k in Enumerable.Range(0, inputs.Length).Where(k => k != State && !Difference(k).Contains(0)))
        {
            var allowed = (gap - Sum(inputs, l => l == k ? 0 : Difference(l))) / Difference(k);
            if (allowed.IsFinite && !allowed.Overlaps(inputs[k]))
            {
                return false;
            }

            inputs[k] = allowed.IsFinite ? Interval.Intersect(inputs[k], allowed) : inputs[k];
        }

        return true;

        Interval Difference(int k) => Interval.Point(Slopes[k]) - other.Slopes[k];
    }

    /// <summary>Holds the weighted sum of the other inputs.</summary>
    public Interval Sum(Interval[] inputs, Func<int, Interval> weight)
    {
        Interval sum = 0;
        for (var k = 0; k < inputs.Length; k++)
        {
            sum += k == State ? 0 : weight(k) * inputs[k];
        }

        return sum;
    }
}
