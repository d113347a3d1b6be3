namespace MedReg.Master.Dispatch;

/// <summary>
/// Which worker takes part in which job. A small job stays whole on its home worker, since each further worker must fetch
/// the volumes and build the pyramids again. Large jobs go to everyone, and a worker with no job of its own helps
/// one that is taking long.
/// </summary>
internal static class JobPlacement
{
    public static void Settle(List<WorkerState> workers, List<OpenJob> jobs, Func<OpenJob, bool> wantsHelp)
    {
        if (workers.Count == 0 || jobs.Count == 0)
            return;
        foreach (var job in jobs)
        {
            // Holding the volumes is worth half a job in the queue.
            job.Home ??= workers.MinBy(worker =>
                (
                    (jobs.Count(other => other.Home == worker) - (worker.Port.Holds(job.Problem) ? 0.5 : 0))
                        / worker.Port.Threads,
                    worker.Port.IsLocal,
                    -worker.Port.Threads
                )
            );
            Enrol(job.Home!, job);
            if (!job.Spread)
                continue;
            foreach (var worker in workers)
                Enrol(worker, job);
        }
        foreach (var worker in workers)
        {
            if (
                worker.Jobs.Count == 0
                && jobs.Where(wantsHelp).MinBy(job => workers.Count(other => other.Jobs.ContainsKey(job))) is { } slowJob
            )
                Enrol(worker, slowJob);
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
                && (next is null || job.LastProgress < next.LastProgress)
            )
                next = job;
        }
        return next;
    }

    private static void Enrol(WorkerState worker, OpenJob job)
    {
        if (job.Excluded.Contains(worker) || !worker.Jobs.TryAdd(job, false))
            return;
        job.Threads += worker.Port.Threads;
        worker.Port.Open(job.Id, job.Problem);
    }
}
