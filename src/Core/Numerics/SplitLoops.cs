using System.Runtime.ExceptionServices;

namespace MedReg.Core.Numerics;

/// <summary>
/// Lets one body of a <see cref="ComputePool"/> share a long pass over a volume with the pool's other threads, when those are
/// idle or wait for its result. No thread is added, and the body never waits for one to become free.
/// </summary>
internal sealed class SplitLoops(ComputePool pool)
{
    /// <summary>A smaller part takes less time than waking a thread.</summary>
    private const int LeastPartVoxels = 1 << 16;

    /// <summary>More parts than threads even out a late start. Each part has scratch memory of its own.</summary>
    private const int PartsPerThread = 4,
        MostParts = 32;

    private readonly object gate = new();
    private readonly List<ParallelLoop> open = [];

    /// <param name="length">Of the loop.</param>
    /// <param name="voxels">How many the whole loop visits, as a measure of its cost.</param>
    /// <param name="part">
    /// Is given a first index and an end. It must not wait, and its result must not depend on the parts.
    /// </param>
    public static void For(int length, long voxels, Action<int, int> part)
    {
        var pool = ComputePool.Current;
        int most = pool is { Threads: > 1 } ? Math.Min(PartsPerThread * pool.Threads, MostParts) : 1;
        int parts = (int)Math.Min(Math.Min(most, length), voxels / LeastPartVoxels);
        int Start(int index) => (int)((long)length * index / parts);
        if (pool is null || parts < 2)
            part(0, length);
        else
            pool.Splits.Run(parts, index => part(Start(index), Start(index + 1)));
    }

    /// <summary>Takes parts of split loops until the task has ended.</summary>
    public void HelpUntil(Task task)
    {
        task.ContinueWith(_ => WakeHelpers(), default, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
        while (NextBefore(task) is { } loop)
            loop.Run(ParallelLoop.NoThread);
    }

    private void Run(int parts, Action<int> body)
    {
        var finished = new TaskCompletionSource<Exception?>();
        var loop = new ParallelLoop(parts, (index, _) => body(index), finished.SetResult, CancellationToken.None);
        lock (gate)
            open.Add(loop);
        WakeHelpers();
        pool.RunWithIdleThreads(loop, helpersWanted: parts - 1);
        lock (gate)
            open.Remove(loop);
        if (finished.Task.GetAwaiter().GetResult() is { } failure)
            ExceptionDispatchInfo.Throw(failure);
    }

    private ParallelLoop? NextBefore(Task task)
    {
        lock (gate)
        {
            while (!task.IsCompleted)
            {
                if (open.Find(loop => loop.HasIndexLeft) is { } next)
                    return next;
                Monitor.Wait(gate);
            }
            return null;
        }
    }

    private void WakeHelpers()
    {
        lock (gate)
            Monitor.PulseAll(gate);
    }
}
