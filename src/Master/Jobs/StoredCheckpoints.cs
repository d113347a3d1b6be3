using MedReg.Formats.Stored;
using MedReg.Pipelines.Running;

namespace MedReg.Master.Jobs;

/// <summary>
/// A queued job's checkpoint, in its row of the store. <paramref name="saved"/> is what the row held at the start.
/// </summary>
internal sealed class StoredCheckpoints(JobStore store, string id, string? saved) : ICheckpointStore
{
    public string Name => $"job {id}";

    public TimeSpan Interval => TimeSpan.FromSeconds(1);

    public CheckpointRecord? Load() => saved is null ? null : CheckpointFile.Parse(saved);

    public void Save(CheckpointRecord checkpoint, string[] inputs) => store.SaveCheckpoint(id, CheckpointFile.ToJson(checkpoint));

    /// <summary>The store drops it in the same step that ends the job, so that a crash between the two loses nothing.</summary>
    public void Delete() { }
}
