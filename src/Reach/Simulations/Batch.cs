using Reach.Work;

namespace Reach.Simulations;

/// <summary>Trajectories to simulate, and room for what they give.</summary>
internal sealed class Batch
{
    private readonly int n;
    private readonly int m;

    /// <summary>Makes room for the results.</summary>
    /// <param name="scenario">The problem.</param>
    /// <param name="inputs">One z after another.</param>
    /// <param name="columns">The inputs to differentiate the final state by.</param>
    /// <param name="times">Rising times at which to record the state; by default the scenario's end.</param>
    public Batch(Scenario scenario, double[] inputs, int[]? columns = null, double[]? times = null)
    {
        (n, m) = (scenario.States, scenario.Inputs.Length);
        (Inputs, Columns, Times) = (inputs, columns ?? [], times ?? [scenario.End]);
        Count = inputs.Length / m;
        States = new double[Count * Times.Length * n];
        Sensitivities = new double[Count * Columns.Length * n];
        Peaks = new double[n];
    }

    public int Count { get; }

    public double[] Inputs { get; }

    public int[] Columns { get; }

    public double[] Times { get; }

    /// <summary>Each trajectory's own end, in place of the one entry of <see cref="Times"/>.</summary>
    public double[]? Ends { get; private init; }

    public double[] States { get; }

    public double[] Sensitivities { get; }

    /// <summary>The largest magnitude that each state took on any trajectory.</summary>
    public double[] Peaks { get; }

    /// <summary>The most trial steps that a trajectory of a continuous model took.</summary>
    public int Steps { get; set; }

    /// <summary>The limit of the work that this batch is a part of.</summary>
    public long MemoryLimit { get; set; } = long.MaxValue;

    /// <summary>Whether F is compared with the generated code along the way.</summary>
    public bool IsCompared { get; init; }

    /// <summary>
    /// The greatest integral of the Jacobian's spectral radius along a trajectory, over the stretches where it was found to
    /// limit an explicit step. Such a step covers at most 6 of it. It is 0 where no stiffness was found.
    /// </summary>
    public double Stiffness { get; set; }

    /// <summary>A batch in which each trajectory has its own end.</summary>
    public static Batch Of(Scenario scenario, IReadOnlyList<(double[] Input, double Time)> probes, int[]? columns = null) =>
        new(scenario, [.. probes.SelectMany(probe => probe.Input)], columns) { Ends = [.. probes.Select(probe => probe.Time)] };

    public ReadOnlySpan<double> Input(int trajectory) => Inputs.AsSpan(trajectory * m, m);

    public double Time(int trajectory, int record) => Ends?[trajectory] ?? Times[record];

    public Span<double> State(int trajectory, int record = 0) => States.AsSpan(((trajectory * Times.Length) + record) * n, n);

    /// <summary>The derivative of the final state by input <c>Columns[column]</c>.</summary>
    public Span<double> Column(int trajectory, int column) => Sensitivities.AsSpan(((trajectory * Columns.Length) + column) * n, n);
}
