using Reach.Work;

namespace Reach.Steering.Linear;

/// <summary>
/// Guesses a quadratic norm for any A, from the Lyapunov equation P (A − μ) + (A − μ)ᵀ P = −Q. It is solved by squaring the
/// Cayley transform of A − μ, which needs no eigenvectors and so serves a defective A too.
/// </summary>
internal static class Gramian
{
    /// <summary>The shift μ starts at one over the horizon, and is doubled at most this many times until A − μ is stable.</summary>
    private const int MostShifts = 8;

    private const int MostSquarings = 48;

    /// <summary>A power has died out below the first norm, and shows an unstable matrix above the second.</summary>
    private const double Settled = 1e-4, Escaped = 1e12;

    /// <summary>P, row after row, or null where A grows too fast.</summary>
    public static double[]? Guess(CentreMatrix matrix, double[] sizes, double duration, Deadline deadline)
    {
        var n = matrix.States;
        for (var doublings = 0; doublings <= MostShifts; doublings++)
        {
            var shift = Math.ScaleB(1 / duration, doublings);
            var pole = Math.Max(shift, Math.Sqrt(shift * matrix.Speed()));
            var shifted = new Square(n);
            shifted.Add(Square.Identity(n), pole + shift);
            foreach (var (k, (row, column)) in matrix.Pattern.Index())
            {
                shifted[row, column] -= matrix.Values[k] * sizes[column] / sizes[row];
            }

            var resolvent = shifted.Inverse(deadline);
            if (Powers(resolvent, pole, n, deadline) is { } powers)
            {
                // With Q = I, a mode weighs as long as it lives. The inverse of that solution, as Q, weighs all modes alike.
                var lives = Solve(Square.Identity(n), resolvent, powers, deadline);
                var form = Solve(lives.Inverse(deadline), resolvent, powers, deadline);
                return [.. Enumerable.Range(0, n * n).Select(k =>
                    (form[k / n, k % n] + form[k % n, k / n]) / (sizes[k / n] * sizes[k % n]))];
            }
        }

        return null;
    }

    private static List<Square>? Powers(Square resolvent, double pole, int n, Deadline deadline)
    {
        var power = new Square(n);
        power.Add(resolvent, 2 * pole);
        power.Add(Square.Identity(n), -1);
        List<Square> powers = [];
        for (; powers.Count < MostSquarings && power.Norm() is > Settled and < Escaped; power = power.Times(power, deadline))
        {
            powers.Add(power);
        }

        return power.Norm() <= Settled ? powers : null;
    }

    /// <summary>The solution, up to a constant factor.</summary>
    private static Square Solve(Square weight, Square resolvent, List<Square> powers, Deadline deadline)
    {
        var form = resolvent.Transpose().Times(weight, deadline).Times(resolvent, deadline);
        powers.ForEach(power => form.Add(power.Transpose().Times(form, deadline).Times(power, deadline), 1));
        return form;
    }
}
