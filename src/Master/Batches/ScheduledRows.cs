using System.Diagnostics;
using MedReg.Core;
using MedReg.Master.Client;
using MedReg.Master.Dispatch;
using MedReg.Master.Scheduling;
using MedReg.Pipelines.Attempts;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Results;
using Serilog;

namespace MedReg.Master.Batches;

/// <summary>Runs rows on this process's threads and its own workers.</summary>
/// <param name="openHub">Is first called when there is a row to run.</param>
/// <param name="sharesFiles">Whether workers read and write the files themselves.</param>
/// <param name="log">Hears when no worker is left.</param>
internal sealed class ScheduledRows(Func<WorkerHub> openHub, bool sharesFiles, ILogger log) : IRowRunner
{
    private WorkerHub? hub;
    private Stopwatch? withoutWorkers;

    public Task<JobSummary> Start(RowRequest request, string name, string folder)
    {
        try
        {
            hub ??= openHub();
        }
        catch (Exception error) when (error is RunFailedException or BadInputException)
        {
            throw new OutageException(error.Message);
        }
        var job = new RowJob(request.Job, folder)
        {
            Name = name,
            Priority = request.Priority,
            IsLong = request.Job.IsLong,
            SharesFiles = sharesFiles,
        };
        hub.Scheduler.Add(job);
        return job.End;
    }

    public void CheckHealth()
    {
        if (hub is null)
            return;
        if (hub.Scheduler.Pause?.Age > OutageException.Patience)
            throw OutageException.After(DiskPause.Reason);
        bool alone = hub.Scheduler.HasNoWorker;
        if (alone && withoutWorkers is null)
            log.Warning("no worker is left; waiting for one to join");
        withoutWorkers = alone ? withoutWorkers ?? Stopwatch.StartNew() : null;
        if (withoutWorkers?.Elapsed > hub.Timeout)
            throw new OutageException($"no worker for {hub.Timeout.TotalSeconds} s; start one, or raise --worker-timeout");
    }

    public void Dispose() => hub?.Scheduler.Dispose();

    private sealed class RowJob(JobRequest request, string folder) : ScheduledJob(folder)
    {
        private readonly TaskCompletionSource<JobSummary> end = new();

        public Task<JobSummary> End => end.Task;

        public override JobRequest ReadRequest() => request;

        public override void Finish(JobSummary summary, string[] files)
        {
            Checkpoint = null;
            end.SetResult(summary);
        }

        public override void Fail(AttemptFailure failure) => end.SetException(failure);
    }
}
