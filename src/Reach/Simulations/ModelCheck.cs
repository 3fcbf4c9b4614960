using Reach.Work;

namespace Reach.Simulations;

/// <summary>Notices where the user's F no longer computes what the generator read, as when a table was changed at run time.</summary>
internal static class ModelCheck
{
    /// <summary>Inputs at which to compare the two.</summary>
    private const int Probes = 12;

    /// <summary>The most switching times after which to compare them again.</summary>
    private const int MostSegments = 256;

    /// <summary>Room for the two to round differently, as a share of the value, besides the width of its interval enclosure.</summary>
    private const double Rounding = 1e-11;

    /// <exception cref="ReachException">A table no longer holds what the generator read.</exception>
    public static void VerifyTables(Model model)
    {
        if (model.FindChangedTable() is { } table)
        {
            throw new ReachException(
                $"'{table}' was changed at run time, but {model.Shape.Name}'s derivatives were generated from its entries at compile time. Make a value that varies a parameter.");
        }
    }

    /// <summary>Compares F with the generated code across the input box and the horizon.</summary>
    /// <exception cref="ReachException">They disagree.</exception>
    public static void Verify(Scenario scenario)
    {
        VerifyTables(scenario.Model);
        var switches = scenario.Switches;
        var input = new double[scenario.Inputs.Length];
        for (var probe = 0; probe < Probes + Math.Min(switches.Length, MostSegments); probe++)
        {
            for (var j = 0; j < input.Length; j++)
            {
                input[j] = scenario.Inputs[j].At(probe < 2 ? probe : (2 * Sequence.Share(probe, j)) - 0.5);
            }

            var time = probe < Probes ? new Interval(scenario.Start, scenario.End).At((double)probe / Probes) : switches[probe - Probes];
            VerifyAt(scenario, scenario.Tape.IsDiscrete ? Math.Floor(time) : time, input);
        }
    }

    /// <summary>Compares F with the generated code where some trajectories went, which may be far from where they started.</summary>
    public static void Verify(Scenario scenario, IEnumerable<Visit> visits)
    {
        // A map is not applied to its last state, and a schedule's table may end with the horizon.
        foreach (var visit in visits.Where(visit => visit.Time > scenario.Start && !scenario.Tape.IsDiscrete).Distinct().Take(Probes))
        {
            VerifyAt(scenario, new Interval(scenario.Start, visit.Time).At(1 - 1e-9), [.. visit.State, .. visit.Input.AsSpan(scenario.States)]);
        }
    }

    private static void VerifyAt(Scenario scenario, double time, ReadOnlySpan<double> input)
    {
        var n = scenario.States;
        double[] written = new double[n], generated = new double[n];
        try
        {
            scenario.Model.CallOriginal(time, input[..n], input[n..], written);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            throw new ReachException($"{scenario.Model.Shape.Name}.F threw at t = {Scenario.Show(time)} with {scenario.Describe(input)}: {error.Message}", error);
        }

        // Where a rate's terms cancel, rounding moves it by far more than a share of itself.
        Interval[]? blurred = null;
        scenario.Model.Evaluate(time, input[..n], input[n..], generated);
        for (var i = 0; i < n; i++)
        {
            var difference = Math.Abs(written[i] - generated[i]);
            if (difference > Rounding * Math.Abs(generated[i]) && difference > 8 * (blurred ??= ErrorScales.Blurred(scenario, time, input, 1e-14))[i].Width)
            {
                throw new ReachException(
                    $"At t = {Scenario.Show(time)} with {scenario.Describe(input)}, {scenario.Model.Shape.Name}.F gives {Scenario.Show(written[i])} for '{scenario.Model.StateNames[i]}', "
                    + $"but the code generated from it gives {Scenario.Show(generated[i])}. A table or field that F reads was probably changed at run time. Make a value that varies a parameter.");
            }
        }
    }
}
