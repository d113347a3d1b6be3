namespace MedReg.Core.Numerics;

/// <summary>Divides the process's memory between cached chunks and the boxes in work. It never changes a result.</summary>
internal static class MemoryBudget
{
    /// <summary>The rest is left to the overviews and to garbage.</summary>
    public const double CacheShare = 0.3,
        WorkShare = 0.4;

    /// <summary>A larger cache saves little, since boxes are visited in an order that keeps neighbours together.</summary>
    private const long LargestCache = 2L << 30;

    public static long Bytes { get; set; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public static long CacheBytes => Math.Min(LargestCache, (long)(CacheShare * Bytes));

    /// <summary>
    /// Starts the indices in order, on as many of the pool's threads as have room. It may be called from a loop's body.
    /// </summary>
    public static void For(ComputePool? pool, int count, long bytesEach, Action<int> body, CancellationToken cancellation)
    {
        int next = -1,
            lanes = (int)Math.Clamp(WorkShare * Bytes / bytesEach, 1, (ComputePool.Current ?? pool)?.Threads ?? 1);
        void Drain(int lane, int other)
        {
            try
            {
                while (Interlocked.Increment(ref next) is var index && index < count)
                {
                    cancellation.ThrowIfCancellationRequested();
                    body(index);
                }
            }
            catch
            {
                Interlocked.Exchange(ref next, count);
                throw;
            }
        }
        if (pool is null || ComputePool.Current is not null)
            SplitLoops.For(lanes, long.MaxValue, Drain);
        else
            pool.For(lanes, Drain, cancellation);
    }
}
