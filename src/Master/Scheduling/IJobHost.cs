using MedReg.Master.Dispatch;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Results;
using Wire = MedReg.Protos.Workers.V1;

namespace MedReg.Master.Scheduling;

/// <summary>A process that runs whole jobs: a worker, or the master itself.</summary>
internal interface IJobHost
{
    string Name { get; }

    /// <summary>How many jobs keep it busy.</summary>
    int Slots { get; }

    /// <summary>In bytes.</summary>
    long Memory { get; }

    /// <summary>
    /// How it takes part in evaluations. Null for a master that does not compute, which takes only jobs that fit on no worker.
    /// </summary>
    IWorkerPort? Port { get; }

    /// <summary>Whether it takes the jobs that <see cref="ScheduledJob.HasParts"/>, and no others.</summary>
    bool Gathers => false;

    /// <summary>Returns, with their names, once the job's files are in the staging folder.</summary>
    (JobSummary Summary, string[] Files) Run(Assignment assignment);
}

/// <summary>One attempt at a job, as a host is given it.</summary>
/// <param name="Job">Its progress and checkpoints go here.</param>
/// <param name="Request">With the real names.</param>
/// <param name="Staging">The folder for its files.</param>
/// <param name="IsAlone">Whether it gets all of the host's memory.</param>
/// <param name="Cancellation">Stops it.</param>
internal sealed record Assignment(
    ScheduledJob Job,
    JobRequest Request,
    string Staging,
    bool IsAlone,
    CancellationToken Cancellation
)
{
    public Pseudonyms Pseudonyms { get; } = new();

    public required string HostName { get; init; }

    /// <summary>To be called once the job has its memory.</summary>
    public required Action Admitted { get; init; }

    public void Report(Wire.Progress progress)
    {
        if (Job.Progress is null)
            Job.Started(HostName, progress.Rounds.Count);
        Job.Progress = progress;
    }

    public void Keep(string checkpoint)
    {
        Job.Checkpoint = checkpoint;
        GotOn();
    }

    /// <summary>A job that gets on is not what ends its hosts.</summary>
    public void GotOn()
    {
        if (Job.Losses == 0)
            return;
        Job.Losses = 0;
        Job.RecordLosses(1);
    }
}
