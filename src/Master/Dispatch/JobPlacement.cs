using MedReg.Core;

namespace MedReg.Master.Dispatch;

/// <summary>
/// Which worker takes part in which search. Each has a home worker, and gets as many idle ones as it asks for, since every
/// further worker must fetch the volumes and build the pyramids again.
/// </summary>
internal static class JobPlacement
{
    public static void Settle(List<WorkerState> workers, List<OpenJob> jobs)
    {
        foreach (var job in jobs)
        {
            // Holding the volumes is worth half a job in the queue.
            double Load(WorkerState worker) =>
                (jobs.Count(other => other.Home == worker) - (worker.Port.Holds(job.Problem) ? 0.5 : 0)) / worker.Port.Threads;
            job.Home ??= workers
                .Where(worker => !job.Excluded.Contains(worker))
                .MinBy(worker => (worker.IsBusy, Load(worker), worker.Port.IsLocal, -worker.Port.Threads));
            if (job.Home is not null)
                Enrol(job.Home, job);
            else if (workers.Count > 0)
                job.Batch?.Completion.TrySetException(new RunFailedException($"no worker could do the job; {job.Excuse}"));
        }
        foreach (var job in jobs)
        {
            job.Threads = workers.Sum(worker => worker.Jobs.ContainsKey(job) && HasTime(worker, job) ? worker.Port.Threads : 0);
            // Those with nothing to do come first.
            foreach (bool mayHaveJobs in (ReadOnlySpan<bool>)[false, true])
            {
                for (int i = 0; i < workers.Count && job.Threads < job.WantedThreads; i++)
                {
                    if (!workers[i].IsBusy && (mayHaveJobs || workers[i].Jobs.Count == 0))
                        Enrol(workers[i], job);
                }
            }
        }
    }

    /// <summary>Of the jobs that have work for this worker, the one that has waited longest for progress.</summary>
    public static OpenJob? NextJob(WorkerState worker, List<OpenJob> jobs)
    {
        OpenJob? next = null;
        foreach (var job in jobs)
        {
            if (
                job.Batch is { Waiting: > 0 }
                && worker.Jobs.GetValueOrDefault(job)
                && HasTime(worker, job)
                && (next is null || job.LastProgress < next.LastProgress)
            )
                next = job;
        }
        return next;
    }

    /// <summary>Takes a worker off a job, and offers its work to the others.</summary>
    public static void Withdraw(WorkerState worker, OpenJob job)
    {
        worker.Jobs.Remove(job);
        foreach (var ticket in worker.Tickets.Where(ticket => ticket.Job == job))
            ticket.Batch.PutBack(ticket.Indices);
        worker.Tickets.RemoveAll(ticket => ticket.Job == job);
        worker.Port.Close(job.Id);

        if (job.Home == worker)
            job.Home = null;
    }

    private static bool HasTime(WorkerState worker, OpenJob job) => !worker.IsBusy || job.Home == worker;

    private static void Enrol(WorkerState worker, OpenJob job)
    {
        if (job.Excluded.Contains(worker) || !worker.Jobs.TryAdd(job, false))
            return;
        job.Threads += worker.Port.Threads;
        worker.Port.Open(job.Id, job.Problem);
    }
}
