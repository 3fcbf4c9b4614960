using Reach.Simulations;
using Reach.Work;

namespace Reach;

/// <summary>One trajectory that shows what the system can do: replay it from <see cref="Initial"/> with <see cref="Parameters"/>.</summary>
public sealed class Witness
{
    private readonly Scenario scenario;

    internal Witness(Scenario scenario, Visit visit)
    {
        this.scenario = scenario;
        Initial = Array.AsReadOnly(visit.Input[..scenario.States]);
        Parameters = Array.AsReadOnly(visit.Input[scenario.States..]);
        State = Array.AsReadOnly(visit.State);
        Time = visit.Time;
    }

    /// <summary>The initial state, inside the problem's box.</summary>
    public IReadOnlyList<double> Initial { get; }

    /// <summary>The parameters, inside the problem's box.</summary>
    public IReadOnlyList<double> Parameters { get; }

    /// <summary>The state at <see cref="Time"/>.</summary>
    public IReadOnlyList<double> State { get; }

    /// <summary>The time at which the trajectory is at <see cref="State"/>.</summary>
    public double Time { get; }

    /// <summary>Where the trajectory starts and where it arrives, by name.</summary>
    public override string ToString() =>
        $"from {scenario.Describe([.. Initial, .. Parameters])} the state reaches {scenario.Describe([.. State])} at t = {Scenario.Show(Time)}";
}
