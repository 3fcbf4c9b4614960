using System.Runtime.CompilerServices;
using Reach.Intervals;

namespace Reach.Proofs.Polynomials;

/// <summary>
/// Stands above a function of variables in [−1, 1]: the function is at most Offset + the polynomial + Error. The offset
/// is apart so that the rounding of later steps scales with the function's variation and not with its size.
/// </summary>
internal sealed class Polynomial
{
    private double[] storage = [];

    public MonomialSet Set { get; private set; } = new(0, [[]]);

    public Span<double> Coefficients => storage.AsSpan(0, Set.Size);

    public double Offset { get; set; }

    public double Error { get; set; }

    /// <summary>Substitutes centre + radius × v for the variable v, to nearest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Substitute(Span<double> coefficients, Edge[] edges, double centre, double radius)
    {
        // Each pass of synthetic division finishes one exponent. With no radius only the first is left standing.
        for (var pass = 1; edges.Length > 0 && pass <= (radius == 0 ? 1 : edges[0].Exponent); pass++)
        {
            for (var e = 0; e < edges.Length && edges[e].Exponent >= pass; e++)
            {
                coefficients[edges[e].Parent] += centre * coefficients[edges[e].Index];
            }
        }

        var (exponent, power) = (0, 1.0);
        for (var e = edges.Length - 1; e >= 0; e--)
        {
            if (edges[e].Exponent > exponent)
            {
                (exponent, power) = (exponent + 1, power * radius);
            }

            coefficients[edges[e].Index] *= power;
        }
    }

    /// <summary>Makes this the zero polynomial over a set.</summary>
    public void Reset(MonomialSet set)
    {
        (Set, Offset, Error) = (set, 0, 0);
        storage = storage.Length < set.Size ? new double[set.Size] : storage;
        Coefficients.Clear();
    }

    /// <summary>The offset plus the polynomial at a point, to nearest.</summary>
    public double At(ReadOnlySpan<double> point)
    {
        var powers = new double[Set.Size];
        powers[0] = 1;
        var sum = storage[0];
        for (var i = 1; i < powers.Length; i++)
        {
            powers[i] = powers[Set.Recipes[i].Parent] * point[Set.Recipes[i].Variable];
            sum += storage[i] * powers[i];
        }

        return Offset + sum;
    }

    /// <summary>The sum of the coefficients' magnitudes, to nearest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Norm()
    {
        double norm = 0;
        foreach (var coefficient in Coefficients)
        {
            norm += Math.Abs(coefficient);
        }

        return norm;
    }

    /// <summary>
    /// Bounds what one <see cref="Substitute"/> within [−1, 1] loses to rounding. It does not raise the norm. A term of
    /// exponent e is added to at most e times in place, moves down at most e times by a product and a sum, and is scaled by
    /// a power of the radius that took at most e products. That is 4e roundings, and the last four cover the norm's own.
    /// </summary>
    public double SubstitutionError(double norm) => (((4 * Set.MostExponent) + 4) * 1.01 * Rounding.Unit * norm) + 1e-290;

    /// <summary>Lets a variable's [−1, 1] stand for a part of that range.</summary>
    public void Restrict(int variable, Interval part)
    {
        Error = Rounding.AddUp(Error, SubstitutionError(Norm()));
        Substitute(Coefficients, Set.Edges[variable], part.Middle, part.Radius);
    }

    /// <summary>Adds a number that lies in an interval.</summary>
    public void Add(Interval constant)
    {
        var sum = constant + Interval.Point(Offset);
        (Offset, Error) = sum.IsFinite ? (sum.Middle, Rounding.AddUp(Error, sum.Radius)) : (0, double.PositiveInfinity);
    }
}
