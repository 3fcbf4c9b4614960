using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Intervals;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;

namespace Reach.Proofs.Linear;

/// <summary>
/// Proves facts about V(e) = eᵀ P e, for a symmetric P. Each rests on a Cholesky factorisation in doubles that runs to its
/// end. Its factor R has Rᵀ R = G + Δ, with |Δᵢⱼ| ≤ γ √(Gᵢᵢ Gⱼⱼ) / (1 − γ) for γ = Gamma(n + 1) (Higham, Accuracy and
/// Stability of Numerical Algorithms, theorems 10.3 and 10.5). So Δ is below n γ / (1 − γ) times G's diagonal, and a matrix
/// whose diagonal was lowered by that much beforehand is above Rᵀ R, in the order of positive semidefinite matrices.
/// </summary>
internal sealed class QuadraticForm
{
    /// <summary>Diagonals stay within this factor of 1. Then underflow is far below the spare roundings in each count.</summary>
    private const double WidestDiagonal = 1e100;

    private readonly int n;
    private readonly double[] form;
    private readonly double[] roots;
    private readonly double[] work;

    /// <param name="upper">P, row after row. Only its upper triangle is read.</param>
    /// <param name="n">Its size.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public QuadraticForm(double[] upper, int n)
    {
        (this.n, form, work, roots) = (n, new double[n * n], new double[n * n], new double[n]);
        for (var i = 0; i < n; i++)
        {
            roots[i] = Math.Sqrt(upper[(i * n) + i]);
            for (var j = i; j < n; j++)
            {
                form[(i * n) + j] = form[(j * n) + i] = upper[(i * n) + j];
            }
        }
    }

    /// <summary>Adds a multiple of one row to another, in one rounding an entry or two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> target, ReadOnlySpan<double> source, double factor)
    {
        var (factors, j) = (Vector256.Create(factor), 0);
        for (; j + Vector256<double>.Count <= target.Length; j += Vector256<double>.Count)
        {
            var sum = Vector256.MultiplyAddEstimate(factors, Vector256.Create(source[j..]), Vector256.Create<double>(target[j..]));
            sum.CopyTo(target[j..]);
        }

        for (; j < target.Length; j++)
        {
            target[j] += factor * source[j];
        }
    }

    /// <summary>Weights u with V(e) ≤ Σ (uᵢ eᵢ)², since 2 |eᵢ eⱼ| ≤ eᵢ² dᵢ / dⱼ + eⱼ² dⱼ / dᵢ for any positive d.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Weights()
    {
        var weights = new double[n];
        for (var i = 0; i < n; i++)
        {
            double sum = 0;
            for (var j = 0; j < n; j++)
            {
                sum += Math.Abs(form[(i * n) + j]) / roots[j];
            }

            weights[i] = Up(Math.Sqrt(sum * roots[i]));
        }

        return weights;
    }

    /// <summary>
    /// Reaches r with |eᵢ| ≤ rᵢ √V(e), or null where P is not proved positive definite. Substitution solves x R = the i-th
    /// unit row, to within γ |x| |R| for γ = Gamma(n). So |eᵢ| ≤ ‖x‖ (‖R e‖ + γ ‖|R| |e|‖). Let s be those ‖x‖, and m the
    /// greatest |eᵢ| / sᵢ. Then m ≤ √V + γ m ‖|R| s‖.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[]? Reaches(Deadline deadline)
    {
        form.CopyTo(work, 0);
        if (!Factorise(new double[n], deadline))
        {
            return null;
        }

        double[] sizes = new double[n], row = new double[n];
        for (var i = 0; i < n; i++)
        {
            deadline.Check();
            Array.Clear(row);
            row[i] = 1;
            double squares = 0;
            for (var k = i; k < n; k++)
            {
                var x = row[k] / work[(k * n) + k];
                squares += x * x;
                if (x != 0)
                {
                    AddScaled(row.AsSpan(k + 1), Beyond(k, k + 1), -x);
                }
            }

            sizes[i] = Up(Math.Sqrt(squares));
        }

        double spill = 0;
        for (var i = 0; i < n; i++)
        {
            double sum = 0;
            for (var j = i; j < n; j++)
            {
                sum += Math.Abs(work[(i * n) + j]) * sizes[j];
            }

            spill += sum * sum;
        }

        var kept = 1 - Up(Gamma(n + 1) * Math.Sqrt(Up(spill)));
        return kept > 0.5 ? Array.ConvertAll(sizes, size => Up(size / kept)) : null;
    }

    /// <summary>
    /// A test of a rate μ, which passes only if 2 μ P − P A − Aᵀ P is positive semidefinite for every A in an interval matrix.
    /// Then V grows no faster than exp(2 μ t) along e' = A e.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Func<double, bool> Growth(Place[] pattern, Interval[] entries, Deadline deadline)
    {
        // An entry of the matrix sums up to n products for each of P A and Aᵀ P. With the sum of the two, the product by 2 μ and
        // the difference, no term is rounded more than n + 3 times. So the computed matrix is within S + Sᵀ + 2 γ |μ| |P| of
        // the true one, where S = |P| (γ |A| + A's radius). As in Weights, that is below a diagonal matrix.
        var gamma = Gamma(n + 4);
        double[] product = new double[n * n], along = new double[n], across = new double[n], spread = new double[n];
        var squares = Array.ConvertAll(Weights(), weight => weight * weight);
        for (var k = 0; k < pattern.Length; k++)
        {
            var (row, column) = pattern[k];
            var slack = (gamma * Math.Abs(entries[k].Middle)) + entries[k].Radius;
            AddScaled(product.AsSpan(column * n, n), form.AsSpan(row * n, n), entries[k].Middle);
            along[row] += slack / roots[column];
            across[column] += slack * squares[row] / roots[row];
            if (k % n == 0)
            {
                deadline.Check();
            }
        }

        for (var i = 0; i < n; i++)
        {
            var sum = across[i];
            for (var j = 0; j < n; j++)
            {
                sum += Math.Abs(form[(i * n) + j]) * along[j];
            }

            spread[i] = sum * roots[i];
        }

        return rate =>
        {
            Assemble(product, rate);
            return Factorise([.. spread.Select((size, i) => Up(size + (2 * gamma * Math.Abs(rate) * squares[i])))], deadline);
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Assemble(double[] product, double rate)
    {
        for (var i = 0; i < n; i++)
        {
            for (var j = i; j < n; j++)
            {
                work[(i * n) + j] = (2 * rate * form[(i * n) + j]) - (product[(i * n) + j] + product[(j * n) + i]);
            }
        }
    }

    private Span<double> Beyond(int row, int column) => work.AsSpan((row * n) + column, n - column);

    /// <summary>Replaces the upper triangle of the work matrix G by R. If that succeeds, G less the margins is above Rᵀ R.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Factorise(double[] margins, Deadline deadline)
    {
        for (var i = 0; i < n; i++)
        {
            ref var diagonal = ref work[(i * n) + i];
            var ofFactorising = Up((n + 1) * Gamma(n + 2) * Math.Abs(diagonal));
            diagonal = Rounding.AddDown(diagonal, -Up(margins[i] + ofFactorising));
            if (diagonal is not (>= 1 / WidestDiagonal and <= WidestDiagonal))
            {
                return false;
            }
        }

        for (var k = 0; k < n; k++)
        {
            // An entry that is not finite makes a later pivot fail this test.
            deadline.Check();
            var row = Beyond(k, k);
            if (!(row[0] > 0))
            {
                return false;
            }

            row[0] = Math.Sqrt(row[0]);
            for (var j = 1; j < row.Length; j++)
            {
                row[j] /= row[0];
            }

            for (var j = 1; j < row.Length; j++)
            {
                if (row[j] != 0)
                {
                    AddScaled(Beyond(k + j, k + j), row[j..], -row[j]);
                }
            }
        }

        return true;
    }
}
