using MedReg.Core.Evaluation;
using MedReg.Formats.Files;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Results;
using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Attempts;

/// <summary>Whoever gave out a whole job, as the process that runs it sees them.</summary>
internal interface IJobOwner
{
    void Report(JobProgress progress);

    /// <summary>Keeps a checkpoint for the next attempt.</summary>
    void Keep(string checkpoint);

    /// <summary>Whether other workers are idle. It does not wait for an answer, so the first call may say no.</summary>
    bool HasHelpers();

    /// <summary>Spreads work over about so many threads of this and other workers. Null if that failed.</summary>
    Outcome[]? Spread(Problem problem, Work[] work, int threads, CancellationToken cancellation);
}

/// <summary>One try at a whole job, wherever it runs. Its outputs are named relative to the job's folder.</summary>
internal sealed record Attempt(JobRequest Request, IOutputs Outputs, IJobOwner Owner)
{
    /// <summary>What an earlier attempt had reached.</summary>
    public string? Checkpoint { get; init; }

    /// <summary>See <see cref="JobRunner.WorkPlace"/>.</summary>
    public string? WorkPlace { get; init; }

    /// <summary>Asked when it is cancelled.</summary>
    public Func<bool> CheckpointOnStop { get; init; } = () => false;

    /// <summary>If the resources have a cluster, all evaluations go there.</summary>
    public JobSummary Run(ComputeResources resources, CancellationToken cancellation)
    {
        IEvaluator Open(Problem problem) => new SpreadingEvaluator(problem, resources, Owner, Request.IsLong);
        var runner = new JobRunner(resources with { Cluster = resources.Cluster ?? Open })
        {
            Checkpoints = new OwnersCheckpoints(this),
            Resume = true,
            CheckpointOnStop = CheckpointOnStop,
            Outputs = Outputs,
            WorkPlace = WorkPlace,
            Progress = Owner.Report,
        };
        return runner.Run(Request.ToJob(AttemptOutputs.Folder), cancellation);
    }

    private sealed class OwnersCheckpoints(Attempt attempt) : ICheckpointStore
    {
        public string Name => "the job's checkpoint";

        /// <summary>Longer than most searches, which so cost the master nothing.</summary>
        public TimeSpan Interval => TimeSpan.FromSeconds(2);

        /// <summary>Shared files may change between attempts.</summary>
        public bool IsDisposable => true;

        public CheckpointRecord? Load() => attempt.Checkpoint is { } saved ? CheckpointFile.Parse(saved) : null;

        public void Save(CheckpointRecord checkpoint, string[] inputs) => attempt.Owner.Keep(CheckpointFile.ToJson(checkpoint));

        /// <summary>The owner drops it in the same step that ends the job, so a crash between the two loses nothing.</summary>
        public void Delete() { }
    }
}
