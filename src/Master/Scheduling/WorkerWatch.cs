using System.Diagnostics;
using MedReg.Master.Client;
using MedReg.Master.Dispatch;
using Serilog;

namespace MedReg.Master.Scheduling;

/// <summary>Ends a wait for jobs once no worker has been there for the hub's timeout, or a disk has stayed full.</summary>
internal sealed class WorkerWatch(WorkerHub hub, ILogger log, bool outwaitsFullDisk = false)
{
    private Stopwatch? withoutWorkers;

    public void Check()
    {
        if (!outwaitsFullDisk && hub.Scheduler.Pause?.Age > OutageException.Patience)
            throw OutageException.After(DiskPause.Reason);
        bool alone = hub.Scheduler.HasNoWorker;
        if (alone && withoutWorkers is null)
            log.Warning("no worker is left; waiting for one to join");
        withoutWorkers = alone ? withoutWorkers ?? Stopwatch.StartNew() : null;
        if (withoutWorkers?.Elapsed > hub.Timeout)
            throw new OutageException($"no worker for {hub.Timeout.TotalSeconds} s; start one, or raise --worker-timeout");
    }
}
