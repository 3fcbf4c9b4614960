using Reach.Work;

namespace Reach;

/// <summary>A way to bound the reachable states. Each is immutable, and all its options have defaults that work.</summary>
public abstract class ReachMethod
{
    private protected ReachMethod()
    {
    }

    /// <summary>The method's name.</summary>
    public override string ToString() => GetType().Name;

    internal abstract ReachResult Solve(Scenario scenario, IProgress<ReachProgress>? progress, CancellationToken cancellation);
}
