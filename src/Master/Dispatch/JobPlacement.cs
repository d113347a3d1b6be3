namespace MedReg.Master.Dispatch;

/// <summary>
/// Which worker takes part in which job. A small job stays whole on its home worker, since each further worker must fetch
/// the volumes and build the pyramids again. Large jobs go to everyone, and a worker with no job of its own helps
/// one that is taking long.
/// </summary>
internal static class JobPlacement
{
    public static void Settle(List<Seat> seats, List<OpenJob> jobs, Func<OpenJob, bool> wantsHelp)
    {
        if (seats.Count == 0 || jobs.Count == 0)
            return;
        foreach (var job in jobs)
        {
            // Holding the volumes is worth half a job in the queue.
            job.Home ??= seats.MinBy(seat =>
                (
                    (jobs.Count(other => other.Home == seat) - (seat.Port.Holds(job.Problem) ? 0.5 : 0)) / seat.Port.Threads,
                    seat.Port.IsLocal,
                    -seat.Port.Threads
                )
            );
            Introduce(job.Home!, job);
            if (!job.Spread)
                continue;
            foreach (var seat in seats)
                Introduce(seat, job);
        }
        foreach (var seat in seats)
        {
            if (
                seat.Jobs.Count == 0
                && jobs.Where(wantsHelp).MinBy(job => seats.Count(other => other.Jobs.ContainsKey(job))) is { } needy
            )
                Introduce(seat, needy);
        }
    }

    /// <summary>Of the jobs that have work for this worker, the one that has waited longest for progress.</summary>
    public static OpenJob? NextJob(Seat seat, List<OpenJob> jobs)
    {
        OpenJob? next = null;
        foreach (var job in jobs)
        {
            if (
                job.Batch is { Waiting: > 0 }
                && seat.Jobs.GetValueOrDefault(job)
                && (next is null || job.LastProgress < next.LastProgress)
            )
                next = job;
        }
        return next;
    }

    private static void Introduce(Seat seat, OpenJob job)
    {
        if (job.Excused.Contains(seat) || !seat.Jobs.TryAdd(job, false))
            return;
        job.Threads += seat.Port.Threads;
        seat.Port.Open(job.Id, job.Problem);
    }
}
