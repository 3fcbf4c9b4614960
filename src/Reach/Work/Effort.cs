namespace Reach.Work;

/// <summary>What a proof may spend, and whom it tells.</summary>
internal sealed record Effort
{
    public const long DefaultMemoryLimit = 1L << 30;

    public static readonly TimeSpan DefaultTimeLimit = TimeSpan.FromSeconds(60);

    /// <summary>While there is no bound at all, a shorter time limit is stretched to this.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(5);

    private readonly IProgress<ReachProgress>? progress;
    private readonly Deadline stretched;

    public Effort(TimeSpan timeLimit, long memoryLimit, IProgress<ReachProgress>? progress, CancellationToken cancellation)
    {
        (Limited, MemoryLimit, this.progress) = (new(timeLimit, cancellation), memoryLimit, progress);
        stretched = new(timeLimit == Timeout.InfiniteTimeSpan || timeLimit > Grace ? timeLimit : Grace, cancellation);
    }

    public long MemoryLimit { get; }

    /// <summary>The pieces after which a finite bound is taken as it is.</summary>
    public long MostPieces { get; init; } = long.MaxValue;

    private Deadline Limited { get; init; }

    public Deadline Deadline(bool hasBound) => hasBound ? Limited : stretched;

    /// <summary>The same, but it stops tightening a finite bound after a share of the time that is left.</summary>
    public Effort Part(double share) => this with { Limited = Limited.Part(share) };

    public void Report(string stage, long completed, double? gap = null) => progress?.Report(new(stage, completed, gap));

    /// <summary>Does work without which there is no answer.</summary>
    /// <exception cref="ReachException">The time ran out.</exception>
    public void BeforeAnyBound(Action<Deadline> work)
    {
        try
        {
            work(stretched);
        }
        catch (TimeoutException)
        {
            throw new ReachException("The time limit passed before any bound was proved. Raise TimeLimit, or shorten the horizon. A stiff model is slow to simulate and to prove.");
        }
    }
}
