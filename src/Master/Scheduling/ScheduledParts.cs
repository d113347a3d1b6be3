using MedReg.Master.Dispatch;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Running;
using Serilog;

namespace MedReg.Master.Scheduling;

/// <summary>Gives a large job's parts to the scheduler, which retries them like any other job.</summary>
/// <param name="hub">Whose hosts run them.</param>
/// <param name="whole">The scheduled job that they belong to, if there is one. They have its priority.</param>
/// <param name="log">Hears when no worker is left.</param>
internal sealed class ScheduledParts(WorkerHub hub, ScheduledJob? whole, ILogger log) : IPartRunner
{
    private readonly List<AwaitedJob> started = [];

    /// <summary>A queue waits for a full disk for ever, and a cohort gives up by itself.</summary>
    private readonly WorkerWatch workers = new(hub, log, outwaitsFullDisk: whole is not null);

    /// <summary>A second part waits behind each slot, so that no host idles while results are gathered.</summary>
    public int Room => Math.Max(2, 2 * hub.Scheduler.Slots);

    public Task Start(JobRequest request, string folder)
    {
        started.RemoveAll(part => part.End.IsCompleted);
        started.Add(
            new(request, folder)
            {
                Name = $"part {Path.GetFileName(folder)}{(whole is null ? "" : $" of {whole.Name}")}",
                Priority = whole?.Priority ?? 0,
            }
        );
        hub.Scheduler.Add(started[^1]);
        return started[^1].End;
    }

    public void CheckHealth() => workers.Check();

    public void Dispose() => hub.Scheduler.CancelAndWait(started);
}
