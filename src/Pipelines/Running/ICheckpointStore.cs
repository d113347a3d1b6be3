using MedReg.Formats.Files;
using MedReg.Formats.Stored;

namespace MedReg.Pipelines.Running;

/// <summary>Where one job's checkpoint is kept.</summary>
internal interface ICheckpointStore
{
    /// <summary>What messages call it.</summary>
    string Name { get; }

    /// <summary>The most work that a crash should lose, beyond the round under way.</summary>
    TimeSpan Interval { get; }

    /// <summary>Whether a checkpoint of other inputs is passed over, rather than refused as someone's unfinished work.</summary>
    bool IsDisposable => false;

    CheckpointRecord? Load();

    /// <summary>It must not replace any of the <paramref name="inputs"/>.</summary>
    void Save(CheckpointRecord checkpoint, string[] inputs);

    void Delete();
}

/// <summary>A file in the results folder, until the results are there.</summary>
internal sealed class FolderCheckpoints(string folder) : ICheckpointStore
{
    public string Name => Path.Combine(folder, CheckpointFile.Name);

    public TimeSpan Interval => TimeSpan.FromSeconds(5);

    public CheckpointRecord? Load() => File.Exists(Name) ? CheckpointFile.Read(Name) : null;

    public void Save(CheckpointRecord checkpoint, string[] inputs)
    {
        using var outputs = new OutputSet(inputs);
        outputs.WriteText(Name, CheckpointFile.ToJson(checkpoint));
        outputs.Commit();
    }

    public void Delete()
    {
        if (File.Exists(Name))
            File.Delete(Name);
    }
}
