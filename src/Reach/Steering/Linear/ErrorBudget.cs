using Reach.Proofs.Linear;
using Reach.Work;

namespace Reach.Steering.Linear;

/// <summary>What each step of a linear flow may add to its error, so that the sum meets every later window's margins.</summary>
internal sealed class ErrorBudget
{
    /// <summary>No margin counts as less than this share of the norm of the states. It is near what twice the digits reach.</summary>
    private const double FinestShare = 1e-17;

    /// <summary>The same where some margin is out of reach, and each digit would cost a wider basis.</summary>
    private const double ResignedShare = 1e-9;

    /// <summary>With curved variables numbers are doubles, so no margin under this share of that norm is met.</summary>
    private const double ReachedShare = 1e-16;

    /// <summary>However short, the k-th step may use the first number over k plus the second. These add up to less than 1.</summary>
    private const double ShortShare = 0.1, ShortSteps = 100;

    private readonly Interval[] windows;
    private readonly Interval horizon;
    private readonly double rate;

    // The logarithm of the error at the start that meets each window and all later ones.
    private readonly double[] logarithms;

    /// <param name="norm">The norm.</param>
    /// <param name="sizes">Each state's size.</param>
    /// <param name="horizon">The times to cover.</param>
    /// <param name="windows">The windows.</param>
    /// <param name="margin">The error that a state may have in a window, which is given first.</param>
    /// <param name="share">The share of the margins to aim at.</param>
    public ErrorBudget(
        ErrorNorm norm, double[] sizes, Interval horizon, Interval[] windows, Func<int, int, double> margin, double share = 1)
    {
        (this.windows, this.horizon, rate, Size) = (windows, horizon, Math.Max(0, norm.Rate), norm.Of(sizes));
        double[] leasts = [.. windows.Select((_, w) => Enumerable.Range(0, sizes.Length).Min(i => margin(w, i) / norm.Reaches[i]))];
        IsResigned = norm.Piece.Curved.Length > 0 && leasts.Min() < ReachedShare * Size;
        var finest = (IsResigned ? ResignedShare : FinestShare) * Size;
        logarithms = new double[windows.Length];
        for (var (w, later) = (windows.Length - 1, double.PositiveInfinity); w >= 0; w--)
        {
            var own = Math.Log(Math.Clamp(share * leasts[w], finest, Size)) - (rate * (windows[w].Hi - horizon.Lo));
            logarithms[w] = later = Math.Min(later, own);
        }
    }

    /// <summary>The norm of the states' sizes.</summary>
    public double Size { get; }

    /// <summary>Whether some state is too small beside the others for its margin to be met, so that only the others are served.</summary>
    public bool IsResigned { get; }

    /// <summary>A step gets its share of the horizon, or its share of the time that is left of what the error has not used.</summary>
    public double For(Interval step, long stepsTaken, double error)
    {
        var window = Math.Min(Windows.First(windows, Math.BitIncrement(step.Lo)), windows.Length - 1);
        var whole = Math.Exp(logarithms[window] + (rate * (step.Lo - horizon.Lo)));
        var share = Math.Max(step.Width / horizon.Width, ShortShare / (stepsTaken + ShortSteps));
        return Math.Max(share * whole, (whole - error) * step.Width / (horizon.Hi - step.Lo));
    }
}
