using Reach.Proofs;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Paths;
using Reach.Proofs.Polynomials;
using Reach.Proofs.StepModels;

namespace Reach.Tests.Support;

/// <summary>
/// Compares all that an enclosure by paths says of one piece with a closed form, at the piece's corners and at two points inside.
/// It keeps each input's time itself, from the ends that were proposed.
/// </summary>
internal sealed unsafe class PathJudge(PathTrial trial, Interval[] piece, int[] variables) : IWatcher
{
    private static readonly double[] Moments = [-1, 0.25, 1];

    /// <summary>A projection keeps all of its terms, or only the linear ones.</summary>
    private static readonly double[] Negligibles = [-1, double.PositiveInfinity];

    private readonly Maximiser maximiser = new();

    // The times at which the step starts and ends, as coefficients of the first variable's powers.
    private double[] start = [trial.Problem.Start];
    private double[] end = [trial.Problem.Start];
    private bool wasInstant;

    public Interval[] Inputs => piece;

    public Slant Slant => trial.Slant;

    public double Until => trial.Problem.End;

    public double Passed { get; private set; } = trial.Problem.Start;

    /// <summary>The greatest error of a state in the last segment.</summary>
    public double Error { get; private set; }

    /// <summary>Each input's place in its range, from −1 to 1.</summary>
    private double[][] Samples => field ??=
    [
        .. Enumerable.Range(0, 1 << piece.Length)
            .Where(corner => Enumerable.Range(0, piece.Length).All(j => !piece[j].IsPoint || (corner >> j & 1) == 0))
            .Select(corner => piece.Select((_, j) => (2.0 * (corner >> j & 1)) - 1).ToArray()),
        [.. piece.Select(_ => 0.0)],
        [.. piece.Select((_, j) => j % 2 == 0 ? -0.375 : 0.625)],
    ];

    public void Expect(double[] proposed) => end = trial.Skew == 0 ? [Min(proposed[0], Until)] : proposed;

    /// <summary>The time since the start, for a guess.</summary>
    public double Elapsed(double[] z, double tau)
    {
        double At(double[] clock) => clock.Select((term, g) => g == 0 ? term - trial.Problem.Start : term * Pow(z[0], g)).Sum();
        return At(start) + ((At(end) - At(start)) * (tau + 1) / 2);
    }

    /// <summary>The input at a point of the variables, for a guess.</summary>
    public double[] InputAt(double[] z)
    {
        double Place(int j) => variables.Contains(j) ? z[Array.IndexOf(variables, j)] : 0;
        double[] input = [.. piece.Select((_, j) => RangeOf(j).Middle + (RangeOf(j).Radius * Place(j)))];
        input[Slant?.State ?? 0] += Slant is null ? 0 : input.Select((x, j) => j == Slant.State ? 0 : x * Slant.Slopes[j]).Sum();
        return input;
    }

    public bool Wants(Interval time) => true;

    public void Pass(double time)
    {
        var shown = wasInstant ? BitDecrement(time) : time;
        Assert.All(Samples, sample => Assert.True(shown <= TimeOf(sample, 1), "More was passed than was shown."));
        (Passed, start) = (time, end);
    }

    public void Take(Segment segment)
    {
        Assert.Equal(trial.Skew != 0 && !segment.Time.IsPoint, segment.IsSkewed);
        (Error, wasInstant) = (0, segment.Time.IsPoint);
        foreach (var sample in Samples)
        {
            Assert.True(TimeOf(sample, -1) <= TimeOf(sample, 1), "A clock ran backward.");
            foreach (var tau in segment.Time.IsPoint ? [1] : Moments)
            {
                var time = TimeOf(sample, tau);
                time.MustBeIn(segment.Time, "the time");
                foreach (var (i, x) in StateOf(sample, time).Index())
                {
                    x.MustBeIn(segment.Range(i) + Interval.Around(0, Doubt(x)), $"state {i} over {segment.Time}");
                    Compare(segment, new(i, 1), [.. PointOf(sample), tau], time, x - Doubt(x));
                    Compare(segment, new(i, -1), [.. PointOf(sample), tau], time, -x - Doubt(x));
                }
            }
        }
    }

    /// <summary>Checks each input's error against the remainder for that input, which can be far smaller than that for all.</summary>
    public void CheckSet(PathSet set, StepBasis fine, Basis coarse, int lane)
    {
        var (remainder, n) = (set.Remainder, trial.Problem.Initial.Count);
        foreach (var sample in Samples)
        {
            var (z, state) = (PointOf(sample), StateOf(sample, TimeOf(sample, -1)));
            Exact[] errors = [.. state.Select((x, i) => x - ValueOf(fine.Inputs, z, k => set.States[i].Coefficients[fine.RunOf(k)][lane]))];
            for (var row = 0; row < n; row++)
            {
                Ball[] weights = [.. new ReadOnlySpan<Ball>(set.Frame.Into + (row * n), n)];
                var error = Exact.Sum(errors.Select((x, i) => x * weights[i].Middle[lane]));
                var doubt = Exact.Sum(errors.Select((x, i) => x.Magnitude() * weights[i].Radius[lane]))
                    + state.Select((x, i) => Doubt(x) * weights[i].Magnitude[lane]).Sum();
                var sizes = Enumerable.Range(0, remainder.Generators)
                    .Select(j => ValueOf(coarse, z, k => remainder.Row((row * coarse.Size) + k)[j][lane]).Magnitude());
                Assert.True(error.Magnitude() - doubt <= Exact.Sum(sizes) + remainder.Box[row][lane], "The remainder misses an error.");
            }
        }
    }

    /// <summary>A polynomial in the variables alone, at a point.</summary>
    public static Exact ValueOf(Basis basis, double[] z, Func<int, double> coefficient) =>
        Exact.Sum(basis.Factors.Select((factors, k) => factors.Aggregate(1.0, (x, v) => x * z[v]) * (Exact)coefficient(k)));

    /// <summary>A projection at a point, without its error. The point's few bits keep its powers exact.</summary>
    public static Exact ValueOf(Polynomial polynomial, double[] point)
    {
        var powers = new double[polynomial.Set.Size];
        Exact sum = polynomial.Offset;
        for (var k = 0; k < powers.Length; k++)
        {
            powers[k] = k == 0 ? 1 : powers[polynomial.Set.Recipes[k].Parent] * point[polynomial.Set.Recipes[k].Variable];
            sum += (Exact)powers[k] * polynomial.Coefficients[k];
        }

        return sum;
    }

    private void Compare(Segment segment, Weight side, double[] point, Exact time, Exact value)
    {
        var polynomial = maximiser[0];
        foreach (var negligible in Negligibles)
        {
            segment.Project([side], segment.Time, negligible, polynomial);
            Assert.True(value <= ValueOf(polynomial, point) + polynomial.Error, "A projection misses a state.");
            Error = negligible < 0 ? Max(Error, polynomial.Error) : Error;
            if (point[^1] == Moments[1])
            {
                var near = time.ToDouble();
                var window = Interval.Intersect(segment.Time, (BitDecrement(near), BitIncrement(near)));
                segment.Project([side], window, negligible, polynomial);
                var bound = segment.Bound(maximiser, 1, window, new(double.NegativeInfinity, 1e-4, 0, 0));
                Assert.True(double.IsFinite(bound) && value <= bound, $"{side} is {value.ToDouble()} at {near}, above {bound}");
            }
        }
    }

    /// <summary>How far a closed form in doubles may be off.</summary>
    private double Doubt(Exact x) => trial.Solution is null ? 1e-13 * (1 + Abs(x.ToDouble())) : 0;

    private Interval RangeOf(int input) => input == Slant?.State ? Slant.Offsets : piece[input];

    private double[] PointOf(double[] sample) => Array.ConvertAll(variables, j => sample[j]);

    private Exact TimeOf(double[] sample, double tau)
    {
        Exact At(double[] clock) => Exact.Sum(clock.Select((term, g) => g == 0 ? term : term * ((Exact)sample[variables[0]]).Power(g)));
        return tau == -1 ? At(start) : At(start) + ((At(end) - At(start)) * ((tau + 1) / 2));
    }

    private Exact[] StateOf(double[] sample, Exact time)
    {
        Exact[] input = [.. sample.Select((place, j) => RangeOf(j).Middle + ((Exact)RangeOf(j).Radius * place))];
        input[Slant?.State ?? 0] += Slant is null ? 0 : Exact.Sum(input.Select((x, j) => j == Slant.State ? 0 : x * Slant.Slopes[j]));
        var elapsed = time - trial.Problem.Start;
        return trial.Solution?.Invoke(input, elapsed)
            ?? [.. trial.Motion(Array.ConvertAll(input, x => x.ToDouble()), 0, elapsed.ToDouble()).Select(x => (Exact)x)];
    }
}
