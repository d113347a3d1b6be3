using System.Collections.Concurrent;
using MedReg.Core.Kernels;

namespace MedReg.Core.Evaluation;

/// <summary>Does work for any number of jobs, in the order it is posted, without waiting for one lot to end before the next starts.</summary>
internal interface IWorkCrew
{
    int Threads { get; }

    void Open(int job, Problem problem);

    /// <summary>Calls one of the two actions on a thread of the crew, unless the job is closed first.</summary>
    void Post(int job, Work[] work, Action<Outcome[]> done, Action<Exception> failed);

    void Close(int job);
}

internal sealed class WorkCrew : IWorkCrew, IDisposable
{
    private readonly BlockingCollection<(Lot Lot, int Index)> queue = [];
    private readonly ConcurrentDictionary<int, Site> sites = new();
    private readonly IKernel kernel;

    public WorkCrew(int threads, IKernel kernel)
    {
        (Threads, this.kernel) = (threads, kernel);
        foreach (int thread in Enumerable.Range(0, threads))
            new Thread(() => Serve(thread)) { IsBackground = true, Name = "crew" }.Start();
    }

    public int Threads { get; }

    public void Open(int job, Problem problem) =>
        sites[job] = new(new(() => problem.Prepare(kernel)), new Workbench?[Threads], new());

    public void Post(int job, Work[] work, Action<Outcome[]> done, Action<Exception> failed)
    {
        var lot = new Lot(sites[job], work, done, failed);
        for (int i = 0; i < work.Length; i++)
            queue.Add((lot, i));
    }

    public void Close(int job)
    {
        if (sites.TryRemove(job, out var site))
            site.Closed.Cancel();
    }

    public void Dispose()
    {
        foreach (int job in sites.Keys)
            Close(job);
        queue.CompleteAdding();
    }

    private void Serve(int thread)
    {
        foreach (var (lot, index) in queue.GetConsumingEnumerable())
        {
            var (landscape, benches, closed) = lot.Site;
            if (closed.IsCancellationRequested)
                continue;
            try
            {
                lot.Finish(index, benches[thread] ??= new(landscape.Value, thread) { Cancellation = closed.Token });
            }
            catch (Exception error)
            {
                if (!closed.IsCancellationRequested)
                    lot.Failed(error);
            }
        }
    }

    private sealed record Site(Lazy<ILandscape> Landscape, Workbench?[] Benches, CancellationTokenSource Closed);

    private sealed record Lot(Site Site, Work[] Work, Action<Outcome[]> Done, Action<Exception> Failed)
    {
        private readonly Outcome[] outcomes = new Outcome[Work.Length];
        private int finished;

        public void Finish(int index, Workbench bench)
        {
            outcomes[index] = Work[index].Do(bench);
            if (Interlocked.Increment(ref finished) == outcomes.Length)
                Done(outcomes);
        }
    }
}
