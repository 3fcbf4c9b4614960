using System.Diagnostics;

namespace Reach.Work;

/// <summary>When work must stop: on cancellation, or at a time limit. The default never stops it.</summary>
internal readonly struct Deadline
{
    private readonly CancellationToken cancellation;
    private readonly long started;
    private readonly TimeSpan? limit;

    public Deadline(CancellationToken cancellation) => this.cancellation = cancellation;

    /// <summary>Starts the clock. <see cref="Timeout.InfiniteTimeSpan"/> sets no limit.</summary>
    public Deadline(TimeSpan limit, CancellationToken cancellation) =>
        (this.cancellation, started, this.limit) = (cancellation, Stopwatch.GetTimestamp(), limit == Timeout.InfiniteTimeSpan ? null : limit);

    public bool HasPassed => limit is { } allowed && Stopwatch.GetElapsedTime(started) >= allowed;

    /// <summary>One that comes after a share of the time that is left.</summary>
    public Deadline Part(double share) => limit is { } allowed
        ? new(TimeSpan.FromTicks((long)Math.Max(0, (allowed - Stopwatch.GetElapsedTime(started)).Ticks * share)), cancellation)
        : this;

    /// <exception cref="OperationCanceledException">The caller cancelled.</exception>
    /// <exception cref="TimeoutException">The time is up. Whoever set the limit catches it.</exception>
    public void Check()
    {
        cancellation.ThrowIfCancellationRequested();
        if (HasPassed)
        {
            throw new TimeoutException();
        }
    }
}
