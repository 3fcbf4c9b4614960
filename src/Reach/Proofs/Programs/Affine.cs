namespace Reach.Proofs.Programs;

/// <summary>A constant plus a weighted sum of slots, not yet given a slot of its own. The intervals hold the exact weights.</summary>
internal sealed record Affine(Interval Constant, (int Slot, Interval Weight)[] Terms)
{
    public bool IsConstant => Terms.Length == 0;

    /// <summary>Whether it is one slot times a weight.</summary>
    public bool IsMultiple => Terms.Length == 1 && Constant == default;

    public static implicit operator Affine(Interval constant) => new(constant, []);

    public static implicit operator Affine(double constant) => new(constant, []);

    /// <summary>A term whose weights cancel stays, so that a fault in its domain is still seen.</summary>
    public static Affine operator +(Affine a, Affine b)
    {
        var terms = new List<(int Slot, Interval Weight)>(a.Terms);
        foreach (var (slot, weight) in b.Terms)
        {
            var at = Array.FindIndex(a.Terms, term => term.Slot == slot);
            if (at < 0)
            {
                terms.Add((slot, weight));
            }
            else
            {
                terms[at] = (slot, terms[at].Weight + weight);
            }
        }

        return new(a.Constant + b.Constant, [.. terms]);
    }

    public static Affine operator -(Affine a, Affine b) => a + b.Times(-1);

    public static Affine Of(int slot) => new(default, [(slot, 1)]);

    public Affine Times(Interval factor) => new(Constant * factor, Array.ConvertAll(Terms, term => (term.Slot, term.Weight * factor)));
}
