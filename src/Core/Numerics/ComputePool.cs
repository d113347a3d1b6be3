using System.Runtime.ExceptionServices;

namespace MedReg.Core.Numerics;

/// <summary>
/// The threads that compute, for evaluations and resampling alike. Loops are served in the order they arrive. A body is
/// given its index and a thread number below <see cref="Threads"/> that no other running body has, to keep scratch memory by.
/// A body must not wait for another loop.
/// </summary>
internal sealed class ComputePool(int threads) : IDisposable
{
    private readonly object gate = new();
    private readonly List<Loop> loops = [];
    private readonly Stack<int> freeNumbers = new(Enumerable.Range(0, threads).Reverse());
    private int started;
    private bool disposed;

    /// <summary>For callers that have no limit of their own.</summary>
    public static ComputePool AllCores { get; } = new(Environment.ProcessorCount);

    public int Threads => threads;

    /// <summary>Returns when every index is done. Of several failures, the one with the lowest index is thrown.</summary>
    public void For(int count, Action<int, int> body, CancellationToken cancellation = default)
    {
        if (count == 0)
            return;
        var finished = new TaskCompletionSource<Exception?>();
        var loop = new Loop(count, body, finished.SetResult, cancellation);
        bool takesPart;
        int number;
        lock (gate)
        {
            // The caller takes part if it can, which spares short loops the time that a sleeping thread needs to wake.
            takesPart = freeNumbers.TryPop(out number);
            Add(loop, takesPart ? count - 1 : count);
        }
        if (takesPart)
            Work(loop, number);
        if (finished.Task.GetAwaiter().GetResult() is { } failure)
            ExceptionDispatchInfo.Throw(failure);
    }

    /// <summary>
    /// Returns at once. <paramref name="finished"/> is called on a thread of the pool, with the failure if any.
    /// </summary>
    public void Start(int count, Action<int, int> body, Action<Exception?> finished, CancellationToken cancellation)
    {
        lock (gate)
            Add(new(count, body, finished, cancellation), count);
    }

    public void Dispose()
    {
        lock (gate)
        {
            disposed = true;
            Monitor.PulseAll(gate);
        }
    }

    private void Add(Loop loop, int helpersWanted)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        loops.Add(loop);
        Wake(helpersWanted);
    }

    /// <summary>Threads are started only when there is work for them, so a pool of one usually has none.</summary>
    private void Wake(int wanted)
    {
        int count = Math.Min(wanted, freeNumbers.Count);
        for (int i = 0; i < count; i++)
        {
            Monitor.Pulse(gate);
            if (started == threads)
                continue;
            started++;
            new Thread(Serve) { IsBackground = true, Name = "compute" }.Start();
        }
    }

    private void Serve()
    {
        while (WorkOnNextLoop()) { }
    }

    /// <summary>A method of its own, so that a sleeping thread keeps no finished loop's volumes alive.</summary>
    private bool WorkOnNextLoop()
    {
        Loop loop;
        int number;
        lock (gate)
        {
            while (loops.Count == 0 || freeNumbers.Count == 0)
            {
                if (disposed)
                    return false;
                Monitor.Wait(gate);
            }
            loop = loops[0];
            number = freeNumbers.Pop();
        }
        Work(loop, number);
        return true;
    }

    private void Work(Loop loop, int number)
    {
        loop.Run(number);
        lock (gate)
        {
            loops.Remove(loop);
            freeNumbers.Push(number);
            if (loops.Count > 0)
                Wake(1);
        }
    }

    private sealed class Loop(int count, Action<int, int> body, Action<Exception?> finished, CancellationToken cancellation)
    {
        private readonly Lock gate = new();
        private int taken;
        private int ended;
        private volatile int failedIndex = int.MaxValue;
        private Exception? failure;

        /// <summary>Takes indices until none is left.</summary>
        public void Run(int number)
        {
            while (true)
            {
                int index = Interlocked.Increment(ref taken) - 1;
                if (index >= count)
                    return;
                if (index < failedIndex)
                    RunOne(index, number);
                if (Interlocked.Increment(ref ended) == count)
                    finished(failure);
            }
        }

        private void RunOne(int index, int number)
        {
            try
            {
                cancellation.ThrowIfCancellationRequested();
                body(index, number);
            }
            catch (Exception error)
            {
                lock (gate)
                {
                    if (index > failedIndex)
                        return;
                    failure = error;
                    failedIndex = index;
                }
            }
        }
    }
}
