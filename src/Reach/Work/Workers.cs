using System.Runtime.ExceptionServices;

namespace Reach.Work;

/// <summary>Spreads independent jobs over the cores. The outcome, a failure included, does not depend on their number.</summary>
internal static class Workers
{
    private static readonly AsyncLocal<int> Limit = new();

    /// <summary>The most threads that the calling flow uses. It defaults to the number of cores.</summary>
    public static int Count
    {
        get => Limit.Value > 0 ? Limit.Value : Environment.ProcessorCount;
        set => Limit.Value = value;
    }

    /// <summary>Runs every job. If some throw, the exception of the first of them is rethrown.</summary>
    public static void For(int jobs, Action<int> run, int mostThreads = int.MaxValue)
    {
        var threads = Math.Min(Math.Min(jobs, Count), mostThreads);
        if (threads <= 1)
        {
            for (var job = 0; job < jobs; job++)
            {
                run(job);
            }

            return;
        }

        var failures = new ExceptionDispatchInfo?[jobs];
        var taken = 0;
        var failed = false;
        Parallel.For(0, threads, _ =>
        {
            // Jobs start in order, so all those before a failed one do run.
            while (!Volatile.Read(ref failed) && Interlocked.Increment(ref taken) - 1 is var job && job < jobs)
            {
                try
                {
                    run(job);
                }
                catch (Exception error)
                {
                    failures[job] = ExceptionDispatchInfo.Capture(error);
                    Volatile.Write(ref failed, true);
                }
            }
        });
        Array.Find(failures, failure => failure is not null)?.Throw();
    }
}
