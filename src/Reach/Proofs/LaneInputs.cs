using Reach.Intervals;
using Reach.Proofs.Arithmetic;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs;

/// <summary>Each lane's inputs as linear forms in variables that range over [−1, 1]. The forms cover the watcher's piece.</summary>
/// <param name="watchers">One for each lane.</param>
/// <param name="variables">The input that each variable stands for. No input is named twice.</param>
internal sealed class LaneInputs(IWatcher[] watchers, int[] variables)
{
    /// <summary>Each lane's box. It holds the lane's slab, if that has one.</summary>
    public Interval[][] Pieces { get; } = Array.ConvertAll(watchers, watcher => watcher.Inputs);

    public int[] Variables => variables;

    /// <summary>
    /// Writes each variable's coefficient in an input, and returns the rest of it. An input with no variable is all rest.
    /// </summary>
    public Ball Form(int input, Span<Lanes> coefficients)
    {
        Ball rest = default;
        coefficients.Clear();
        var own = Array.IndexOf(variables, input);
        for (var lane = 0; lane < watchers.Length; lane++)
        {
            var slant = watchers[lane].Slant is { } given && given.State == input && own >= 0 ? given : null;
            var range = slant?.Offsets ?? Pieces[lane][input];
            rest[lane] = own < 0 || !range.IsFinite ? range : range.Middle;
            if (own >= 0)
            {
                Lane(ref coefficients[own], lane) = range.Radius;
            }

            if (slant is not null)
            {
                rest[lane] = range.Middle + AddSlopes(slant, lane, coefficients);
            }
        }

        return rest;
    }

    /// <summary>The input that a point of a lane's variables stands for, to nearest.</summary>
    public double[] At(int lane, ReadOnlySpan<double> point)
    {
        var (piece, slant) = (Pieces[lane], watchers[lane].Slant);
        var input = Array.ConvertAll(piece, range => range.Middle);
        for (var v = 0; v < variables.Length; v++)
        {
            input[variables[v]] = (variables[v] == slant?.State ? slant.Offsets : piece[variables[v]]).At((point[v] + 1) / 2);
        }

        if (slant is not null && variables.Contains(slant.State))
        {
            var value = input[slant.State] + slant.Sum(Array.ConvertAll(input, Interval.Point), k => slant.Slopes[k]).Middle;
            input[slant.State] = Math.Clamp(value, piece[slant.State].Lo, piece[slant.State].Hi);
        }

        return input;
    }

    /// <summary>Writes the other inputs' coefficients in a slanted state, and encloses what those leave of the weighted sum.</summary>
    private Interval AddSlopes(Slant slant, int lane, Span<Lanes> coefficients)
    {
        Interval[] rests = [.. Pieces[lane]];
        double rounding = 0;
        for (var v = 0; v < variables.Length; v++)
        {
            if (variables[v] != slant.State)
            {
                var range = rests[variables[v]];
                var coefficient = Interval.Point(slant.Slopes[variables[v]]) * range.Radius;
                Lane(ref coefficients[v], lane) = coefficient.Middle;
                rounding = Rounding.AddUp(rounding, coefficient.Radius);
                rests[variables[v]] = range.Middle;
            }
        }

        return slant.Sum(rests, k => slant.Slopes[k]) + Interval.Between(-rounding, rounding);
    }
}
