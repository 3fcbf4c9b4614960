using System.Runtime.InteropServices;

namespace Reach.Integration;

/// <summary>Hands out zeroed memory that is aligned for the widest vectors, and frees it all at once.</summary>
internal sealed unsafe class Arena : IDisposable
{
    private const int Alignment = 64;

    /// <summary>Small requests share blocks of this many bytes.</summary>
    private const int BlockSize = 16 * 1024;

    private readonly List<nint> blocks = [];
    private byte* next;
    private long room;

    public T* Take<T>(long count)
        where T : unmanaged
    {
        var bytes = ((Math.Max(count, 1) * sizeof(T)) + Alignment - 1) / Alignment * Alignment;
        if (bytes > room)
        {
            room = Math.Max(bytes, BlockSize);
            next = (byte*)NativeMemory.AlignedAlloc((nuint)room, Alignment);
            blocks.Add((nint)next);
        }

        var taken = next;
        NativeMemory.Clear(taken, (nuint)bytes);
        next += bytes;
        room -= bytes;
        return (T*)taken;
    }

    public void Dispose()
    {
        foreach (var block in blocks)
        {
            NativeMemory.AlignedFree((void*)block);
        }

        blocks.Clear();
        room = 0;
    }
}
