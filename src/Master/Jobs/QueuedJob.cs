using MedReg.Formats.Files;
using MedReg.Master.Dispatch;
using MedReg.Master.Scheduling;
using MedReg.Pipelines.Attempts;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Results;
using Serilog;
using Api = MedReg.Protos.Jobs.V1;
using State = MedReg.Protos.Jobs.V1.Job.Types.State;

namespace MedReg.Master.Jobs;

/// <summary>A job of the durable queue, whose attempts, checkpoint and end go to the store.</summary>
internal sealed class QueuedJob(Api.Job stored, ServiceState state, SpecReader specs, Action ended, ILogger log)
    : ScheduledJob(state.ResultsOf(stored))
{
    public override string? Checkpoint
    {
        get => state.Store.CheckpointOf(stored.Id);
        set => state.Store.SaveCheckpoint(stored.Id, value!);
    }

    public override JobRequest ReadRequest() => specs.Read(state.Store.SpecOf(stored.Id));

    public override void RecordLosses(int losses) =>
        state.Folder.UsingReserve(() =>
        {
            state.Store.SaveLosses(stored.Id, losses);
            return true;
        });

    public override void Started(string host, int round) =>
        log.Information("job {Job} started at round {Round} on {Worker}", stored.Id, round, host);

    public override void Finish(JobSummary summary, string[] files)
    {
        var folders = files.Select(name => Path.GetDirectoryName(Path.Combine(Folder, name))!);
        foreach (string folder in folders.Append(Folder).Append(Path.GetDirectoryName(Folder)!).Distinct())
            Disk.SyncFolder(folder);
        if (!state.End(stored, JobEnd.Done(summary, files)))
            DropResults();
        ended();
    }

    public override void Fail(AttemptFailure failure)
    {
        string cause = WorkerHub.Printable(failure.Message, WorkerHub.LongestMessage);
        state.End(stored, new(State.Failed) { Message = cause, IsBadInput = failure.Trouble == Trouble.BadInput });
        ended();
    }

    /// <summary>It was cancelled in its last moment.</summary>
    private void DropResults() => Disk.Delete(state.Folder.ResultsOf(stored.Id));
}
