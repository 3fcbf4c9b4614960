using static System.FormattableString;

namespace Reach.Work;

/// <summary>The memory that the process has, and the errors for too little of it.</summary>
internal static class Heap
{
    /// <summary>The most that a proof plans to take: half of what the process may have, which leaves the collector room to work.</summary>
    public static readonly long Room = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes is > 0 and var all ? all / 2 : long.MaxValue;

    public static ReachException TooSmall(string subject, double needed, double left) => new(
        Invariant($"There is too little memory for {subject}: that needs about {Megabytes(needed)} MB, and {Megabytes(left)} MB are left. ")
        + "Raise MemoryLimit, or the process's own limit if that is under twice as much, or ask for less.");

    /// <summary>Does work, and names memory as the cause if the process runs out of it.</summary>
    public static T Guard<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (OutOfMemoryException error)
        {
            throw new ReachException("The process ran out of memory. Lower MemoryLimit to what is free, or give the process more.", error);
        }
    }

    private static double Megabytes(double bytes) => Math.Round(bytes / (1 << 20), 1);
}
