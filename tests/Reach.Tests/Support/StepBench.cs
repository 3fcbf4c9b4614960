using System.Runtime.Intrinsics;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.StepModels;
using Reach.Work;

namespace Reach.Tests.Support;

/// <summary>
/// Random step models and their exact values. A point lists the inputs and then τ. The even lanes have no negative coefficient,
/// so all their terms add up at the vertex where every variable is 1.
/// </summary>
internal sealed unsafe class StepBench(int seed) : IDisposable
{
    public Random Random { get; } = new(seed);

    public Arena Arena { get; } = new();

    /// <summary>Leaves NaN in all of a model's memory, so that whatever reads a stale entry shows.</summary>
    public static void Soil(StepBasis basis, StepModel* model)
    {
        var (table, nan) = ((basis.Degree + 1) * (basis.Length + 1), Vector512.Create(double.NaN));
        new Span<Vector512<double>>(model->Norms, table).Fill(nan);
        new Span<Vector512<double>>(model->Tails, table).Fill(nan);
        new Span<Vector512<double>>(model->Coefficients, basis.Size).Fill(nan);
        model->Error = model->Spread = nan;
    }

    /// <summary>The polynomial's value, or that of its derivative by τ.</summary>
    public static Exact Value(StepBasis basis, StepModel* model, int lane, double[] point, bool isDerivative = false)
    {
        Exact sum = 0;
        for (var monomial = 0; monomial < basis.Firsts[model->Degree + 1]; monomial++)
        {
            var factors = basis.Inputs.Factors[monomial];
            Exact run = 0;
            for (var k = basis.Lengths[factors.Length] - 1; k >= (isDerivative ? 1 : 0); k--)
            {
                var coefficient = model->Coefficients[basis.RunOf(monomial) + k][lane];
                Assert.True(k < model->Length || coefficient == 0, "A run is not 0 past the model's length.");
                run = (run * point[^1]) + ((Exact)coefficient * (isDerivative ? k : 1));
            }

            sum += factors.Aggregate(run, (product, variable) => product * point[variable]);
        }

        return sum;
    }

    /// <summary>Checks that a model holds a value, and returns what its polynomial misses.</summary>
    public static double MustHold(StepBasis basis, StepModel* model, int lane, double[] point, Exact value)
    {
        var missed = value - Value(basis, model, lane, point);
        Assert.InRange(model->Error[lane], 0, double.MaxValue);
        missed.MustBeIn((-model->Error[lane], model->Error[lane]), "what the polynomial misses");
        return missed.ToDouble();
    }

    public void Dispose() => Arena.Dispose();

    public StepAlgebra Algebra(int variables, params int[] lengths) => new(new(Basis.Of(0, variables, lengths.Length - 1), lengths), Arena);

    /// <summary>An end of an error. Lane 0 takes the upper one.</summary>
    public double Side(int lane, double error) => lane == 0 || Random.Next(2) == 0 ? error : -error;

    /// <summary>A point of a grid. Lane 0 takes the vertex.</summary>
    public double[] Point(StepBasis basis, int lane) =>
        [.. Enumerable.Range(0, basis.Inputs.Variables + 1).Select(_ => lane == 0 ? 1 : Clamp(Random.Next(-20, 21) / 16.0, -1, 1))];

    /// <summary>Makes a model whose constant is from one to two times <paramref name="centre"/>.</summary>
    public void Fill(StepAlgebra algebra, StepModel* model, int degree, int length, double error, double centre, double spread)
    {
        var coefficients = new double[algebra.Basis.Size * Upward.Count];
        for (var i = 0; i < coefficients.Length; i++)
        {
            coefficients[i] = i < Upward.Count ? centre * (1 + Random.NextDouble()) : spread * (Random.NextDouble() - (i % 2 * 0.5));
        }

        Soil(algebra.Basis, model);
        fixed (double* first = coefficients)
        {
            algebra.Load((Vector512<double>*)first, degree, length, model);
        }

        model->Error = Vector512.Create(error);
    }
}
