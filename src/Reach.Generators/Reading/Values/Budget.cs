using Reach.Generators.Symbolics;

namespace Reach.Generators.Reading.Values;

/// <summary>Counts the work of reading one model, and is where cancellation is noticed.</summary>
internal sealed class Budget(CancellationToken cancellation)
{
    private int spent;

    public void Spend(int steps = 1)
    {
        cancellation.ThrowIfCancellationRequested();
        if ((spent += steps) > Limits.Steps)
        {
            throw new LimitException(Limits.Steps, "steps");
        }
    }
}
