using MedReg.Core.Numerics;

namespace MedReg.Core.Boxes;

/// <summary>One owner's view of the process's cache of decoded chunks. The least recently used ones are dropped.</summary>
internal sealed class ChunkCache
{
    private static readonly Lock Gate = new();
    private static readonly Dictionary<(long Owner, VoxelBox Chunk), LinkedListNode<Entry>> Entries = [];
    private static readonly LinkedList<Entry> ByUse = [];
    private static long owners,
        held;

    private readonly long owner = Interlocked.Increment(ref owners);

    /// <summary>A chunk that several threads ask for is loaded once. A failure is kept like a chunk.</summary>
    public T Get<T>(VoxelBox chunk, long bytes, Func<VoxelBox, T> load)
        where T : class?
    {
        LinkedListNode<Entry>? node;
        lock (Gate)
        {
            if (Entries.TryGetValue((owner, chunk), out node))
                ByUse.Remove(node);
            else
            {
                Entries[(owner, chunk)] = node = new(new((owner, chunk), bytes, new(() => load(chunk))));
                held += bytes;
            }
            ByUse.AddFirst(node);
            while (held > MemoryBudget.CacheBytes && ByUse.Last!.Value is var oldest && ByUse.Count > 1)
            {
                Entries.Remove(oldest.Key);
                ByUse.RemoveLast();
                held -= oldest.Bytes;
            }
        }
        return (T)node.Value.Content.Value!;
    }

    private sealed record Entry((long, VoxelBox) Key, long Bytes, Lazy<object?> Content);
}
