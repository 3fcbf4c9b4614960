using Reach.Proofs.Arithmetic;

namespace Reach.Proofs.StepModels;

/// <summary>
/// The monomials of a polynomial in the inputs z and in a step's own time τ, all of which range over [−1, 1]. Each monomial
/// in z has a run of coefficients, one for each power of τ. Higher degrees in z are smaller, so they keep shorter runs.
/// </summary>
internal sealed class StepBasis
{
    /// <param name="inputs">The monomials in z. All its variables are curved.</param>
    /// <param name="lengths">The length of a run for each degree in z. They are at least 1, and do not rise.</param>
    /// <exception cref="ArgumentException">The lengths do not fit, or one is above <see cref="StepCalculus.LongestRun"/>.</exception>
    public StepBasis(Basis inputs, int[] lengths)
    {
        var isFalling = lengths.Zip(lengths.Skip(1)).All(pair => pair.First >= pair.Second);
        var areInRange = Array.TrueForAll(lengths, length => length is >= 1 and <= StepCalculus.LongestRun);
        if (inputs.Straight > 0 || lengths.Length != inputs.Degree + 1 || !isFalling || !areInRange)
        {
            throw new ArgumentException("These lengths do not fit the monomials.", nameof(lengths));
        }

        (Inputs, Lengths) = (inputs, lengths);
        Firsts = [0, .. inputs.Ends];
        Starts = new int[lengths.Length + 1];
        for (var g = 0; g < lengths.Length; g++)
        {
            Starts[g + 1] = Starts[g] + (CountOf(g) * lengths[g]);
        }

        Rows = new int[inputs.Size];
        var targets = new List<int>();
        for (var i = 0; i < inputs.Size; i++)
        {
            Rows[i] = targets.Count;
            for (var j = 0; j < inputs.Ends[Degree - inputs.Factors[i].Length]; j++)
            {
                targets.Add(RunOf(inputs.Product(i, j)));
            }
        }

        Targets = [.. targets];
    }

    public Basis Inputs { get; }

    public int Degree => Inputs.Degree;

    public int[] Lengths { get; }

    /// <summary>The longest run.</summary>
    public int Length => Lengths[0];

    /// <summary>The number of coefficients.</summary>
    public int Size => Starts[^1];

    /// <summary>The first monomial in z of each degree, and last their number.</summary>
    public int[] Firsts { get; }

    /// <summary>The first coefficient of each degree, and last their number.</summary>
    public int[] Starts { get; }

    /// <summary>Targets[Rows[i] + j] is where the run of the product of monomials i and j starts, where that is in the basis.</summary>
    public int[] Targets { get; }

    public int[] Rows { get; }

    /// <summary>The most products of two coefficients that add to one coefficient.</summary>
    public int MostPairs => Inputs.MostPairs * Length;

    /// <summary>The number of monomials in z of a degree.</summary>
    public int CountOf(int degree) => Firsts[degree + 1] - Firsts[degree];

    /// <summary>Where a monomial's run starts.</summary>
    public int RunOf(int monomial)
    {
        var degree = Inputs.Factors[monomial].Length;
        return Starts[degree] + ((monomial - Firsts[degree]) * Lengths[degree]);
    }
}
