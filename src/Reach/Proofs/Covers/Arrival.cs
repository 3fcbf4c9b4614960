namespace Reach.Proofs.Covers;

/// <summary>Keeps the box that an enclosure proves at one time. It is undefined until the enclosure gets there.</summary>
internal sealed class Arrival(Interval[] inputs, double until, int states) : IWatcher
{
    public Interval[] Box { get; } = [.. Enumerable.Repeat(Interval.Undefined, states)];

    public Interval[] Inputs => inputs;

    public double Until => until;

    public bool Wants(Interval time) => time == until;

    public void Take(Segment segment)
    {
        for (var i = 0; i < states && !segment.IsSkewed; i++)
        {
            Box[i] = segment.Range(i);
        }
    }

    public void Pass(double time)
    {
    }
}
