using System.Diagnostics;
using MedReg.Core;
using MedReg.Formats.Files;
using MedReg.Pipelines.Results;

namespace MedReg.Pipelines.Running;

/// <summary>
/// Runs any job: plan, compute, write. Checkpoints, progress, cancellation and outputs that appear whole or not at all are
/// its business, and no job's.
/// </summary>
internal sealed record JobRunner(ComputeResources Resources)
{
    /// <summary>Null to keep none.</summary>
    public ICheckpointStore? Checkpoints { get; init; }

    /// <summary>Whether to go on from the stored checkpoint, if there is one.</summary>
    public bool Resume { get; init; }

    /// <summary>Asked when the job is cancelled.</summary>
    public Func<bool> CheckpointOnStop { get; init; } = () => false;

    /// <summary>Where the files go; null for the places that the job names. The runner disposes it.</summary>
    public IOutputs? Outputs { get; init; }

    /// <summary>
    /// Where a job of many parts keeps them, if that is not in the folder that it names. Its owner clears it away.
    /// </summary>
    public string? WorkPlace { get; init; }

    public Action<string> Warn { get; init; } = _ => { };

    public Action<JobProgress> Progress { get; init; } = _ => { };

    public TResult Run<TResult>(IJob<TResult> job, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        long started = Stopwatch.GetTimestamp();
        var plan = job.Plan(Resources.Pool);
        using var outputs = Outputs ?? InPlace(plan.Folder, new(plan.Inputs, cancellation));
        foreach (string path in plan.Outputs)
            outputs.Check(path);
        var searches = new Checkpointing(plan.Identity, Checkpoints, plan.Inputs, Warn);
        if (Resume)
            searches.Resume();
        foreach (string warning in plan.Warnings)
            Warn(warning);

        var context = new JobContext(this, searches, outputs, cancellation)
        {
            Registrations = plan.Registrations,

            LoadTime = Stopwatch.GetElapsedTime(started),
        };
        try
        {
            var result = plan.Run(context);
            outputs.Commit();
            searches.Discard();
            if (plan.Folder is not null && Outputs is null && context.HasWork)
                Disk.Delete(Path.Combine(plan.Folder, WorkFolder.Name));
            return result;
        }
        catch (Exception error)
        {
            // A lost cluster may come back, so the rounds that it finished are kept too.
            bool keep = cancellation.IsCancellationRequested
                ? CheckpointOnStop()
                : error is RunFailedException && searches.IsUnderWay;
            if (keep)
                searches.SaveForLater();
            throw;
        }
    }

    private IOutputs InPlace(string? folder, OutputSet files) => folder is null ? files : new FolderOutputs(folder, files, Warn);
}
