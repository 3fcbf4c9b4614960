using Reach.Work;

namespace Reach.Simulations;

/// <summary>The last line of defence: no claim goes out as proved while a sturdy simulation contradicts it.</summary>
internal static class Audit
{
    /// <summary>A contradiction is sturdy if it moves by less than this share of itself when the simulation is disturbed.</summary>
    private const double SturdyShare = 0.01;

    /// <summary>Disturbs an input by this share, a few hundred roundings.</summary>
    private const double Nudge = 1e-13;

    /// <summary>Simulates a trajectory that seems to contradict a claim again, more coarsely and nudged, so that chaos and noise show.</summary>
    /// <param name="scenario">The problem.</param>
    /// <param name="visit">The trajectory.</param>
    /// <param name="excess">By how much a state contradicts the claim.</param>
    /// <param name="claim">The claim, as a clause.</param>
    /// <exception cref="ReachException">The contradiction stands.</exception>
    public static void Examine(Scenario scenario, Visit visit, Func<double[], double> excess, string claim)
    {
        var batch = Batch.Of(scenario, [([.. visit.Input.Select((value, j) => value * (1 + (Nudge * (Sequence.Share(1, j) - 0.5))))], visit.Time)]);
        if (Math.Abs(excess(Simulator.Run(scenario, batch, Simulator.SampleTolerance, default).States) - excess(visit.State)) < SturdyShare * excess(visit.State))
        {
            throw new ReachException(
                $"The proof says that {claim}, but in simulation, {new Witness(scenario, visit)}. Either F loses its digits to cancellation in doubles, "
                + "or the simulation steps over a very narrow pulse, or this is a fault in Reach: please report it.")
            {
                Time = visit.Time,
            };
        }
    }
}
