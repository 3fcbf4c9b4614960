using Reach.Proofs.Linear;

namespace Reach.Steering.Linear;

/// <summary>A piece's A near the middle of its corners, and what guesses are read from it.</summary>
internal sealed class CentreMatrix
{
    /// <summary>Rounds of the power method. The growth is averaged over the later half, since it may alternate.</summary>
    private const int PowerRounds = 16;

    public CentreMatrix(LinearPiece piece)
    {
        Piece = piece;
        Values = new double[Pattern.Length];
        foreach (var corner in piece.Corners)
        {
            for (var k = 0; k < Values.Length; k++)
            {
                Values[k] += corner[k].Middle / piece.Corners.Length;
            }
        }
    }

    public LinearPiece Piece { get; }

    public int States => Piece.States;

    public Place[] Pattern => Piece.Pattern;

    public double[] Values { get; }

    /// <summary>
    /// Weights that carry the given ratios along a spanning forest. In each tree, the greatest product of a weight and a size is 1.
    /// </summary>
    public static double[] Spread(IEnumerable<(int From, int To, double Ratio)> links, double[] sizes)
    {
        var from = links.Where(link => double.IsNormal(link.Ratio)).ToLookup(link => link.From);
        var (weights, isMet) = (new double[sizes.Length], new bool[sizes.Length]);
        for (var root = 0; root < sizes.Length; root++)
        {
            if (isMet[root])
            {
                continue;
            }

            (weights[root], isMet[root]) = (1, true);
            List<int> tree = [root];
            for (var next = 0; next < tree.Count; next++)
            {
                foreach (var link in from[tree[next]].Where(link => !isMet[link.To]))
                {
                    (weights[link.To], isMet[link.To]) = (weights[link.From] * link.Ratio, true);
                    tree.Add(link.To);
                }
            }

            var greatest = tree.Max(i => weights[i] * sizes[i]);
            tree.ForEach(i => weights[i] /= greatest);
        }

        return weights;
    }

    /// <summary>About the spectral radius of |A|, which sets the length of a Taylor step in any units.</summary>
    public double Speed()
    {
        double[] vector = [.. Enumerable.Repeat(1.0, States)];
        double growth = 0;
        for (var round = 0; round < PowerRounds; round++)
        {
            var next = new double[States];
            for (var k = 0; k < Values.Length; k++)
            {
                next[Pattern[k].Row] += Math.Abs(Values[k]) * vector[Pattern[k].Column];
            }

            var greatest = next.Max();
            if (greatest == 0)
            {
                return 0;
            }

            growth += 2 * round >= PowerRounds ? Math.Log(greatest) : 0;
            vector = Array.ConvertAll(next, value => value / greatest);
        }

        return Math.Exp(2 * growth / PowerRounds);
    }

    /// <summary>Weights that give each entry and its transpose the same magnitude, as capacities and inductances do.</summary>
    public double[] Balancing(double[] sizes) => Spread(
        from k in Enumerable.Range(0, Values.Length)
        where Piece.Mirrors[k] >= 0
        select (Pattern[k].Row, Pattern[k].Column, Math.Sqrt(Math.Abs(Values[k] / Values[Piece.Mirrors[k]]))),
        sizes);

    /// <summary>
    /// Where each state is a position or its velocity, the kinetic plus the potential energy; otherwise null. Each mass is also
    /// held by a spring of the given frequency, so that a free body has a potential.
    /// </summary>
    public double[]? Energy(double[] sizes, double frequency)
    {
        var n = States;
        var velocities = new (int State, double Gain)?[n];
        var isVelocity = new bool[n];
        foreach (var row in Enumerable.Range(0, Values.Length).GroupBy(k => Pattern[k].Row))
        {
            var (i, j) = Pattern[row.First()];
            if (row.Count() == 1 && i != j && !isVelocity[i] && !isVelocity[j] && velocities[j] is null)
            {
                (velocities[i], isVelocity[j]) = ((j, Values[row.First()]), true);
            }
        }

        if (2 * isVelocity.Count(flag => flag) != n)
        {
            return null;
        }

        // The stiffness over the mass, by velocities, with each position counted in units in which its rate is its velocity.
        Dictionary<Place, double> stiffness = [];
        var positions = new int[n];
        for (var k = 0; k < Values.Length; k++)
        {
            var (row, column) = Pattern[k];
            if (!isVelocity[row])
            {
                positions[column] = row;
            }
            else if (velocities[column] is var (velocity, gain))
            {
                stiffness[new(row, velocity)] = -Values[k] * gain;
            }
        }

        var roots = Spread(
            from spring in stiffness
            let mirror = stiffness.GetValueOrDefault(new(spring.Key.Column, spring.Key.Row))
            select (spring.Key.Row, spring.Key.Column, Math.Sqrt(Math.Abs(spring.Value / mirror))),
            sizes);
        var form = new double[n * n];
        foreach (var ((a, b), value) in stiffness)
        {
            AddSpring(a, b, value);
        }

        foreach (var velocity in Enumerable.Range(0, n).Where(i => isVelocity[i]))
        {
            form[(velocity * n) + velocity] = roots[velocity] * roots[velocity];
            AddSpring(velocity, velocity, frequency * frequency);
        }

        return form;

        void AddSpring(int a, int b, double value)
        {
            var (i, j) = (positions[a], positions[b]);
            var half = roots[a] * roots[a] * value / (2 * velocities[i]!.Value.Gain * velocities[j]!.Value.Gain);
            form[(i * n) + j] += half;
            form[(j * n) + i] += half;
        }
    }
}
