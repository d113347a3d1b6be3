using MedReg.Core;
using MedReg.Core.Results;
using MedReg.Formats;
using MedReg.Formats.Files;

namespace MedReg.Master.Runs;

/// <summary>A registration into a folder, which also holds its checkpoint until the result is there.</summary>
internal sealed record FolderRun(RegisterRequest Request, string Folder)
{
    private static readonly TimeSpan CheckpointInterval = TimeSpan.FromSeconds(5);

    public bool Resume { get; init; }

    /// <summary>Whether it goes to every worker, even those that have other jobs.</summary>
    public bool Spread { get; init; } = true;

    /// <summary>Asked when the run is cancelled.</summary>
    public Func<bool> CheckpointOnStop { get; init; } = () => true;

    public Action<string> Warn { get; init; } = _ => { };

    /// <summary>Is given the fraction done.</summary>
    public Action<double> Progress { get; init; } = _ => { };

    private string CheckpointPath => Path.Combine(Folder, CheckpointFile.Name);

    public ResultRecord Execute(Farm farm, CancellationToken cancellation)
    {
        var run = new RegistrationRun(Request, farm.Threads);
        var results = new ResultFolder(run, Folder);
        results.Check();
        var checkpoints = new Checkpointing(run, json => SaveCheckpoint(json, run), CheckpointInterval);
        if (Resume && File.Exists(CheckpointPath))
        {
            Warn(
                InputFile.Reading(CheckpointPath, () => checkpoints.Resume(CheckpointFile.Read(CheckpointPath)))
                    ? $"resuming after round {checkpoints.Latest.History.Count} of {run.Registration.Schedule.Rounds.Length}"
                    : $"{CheckpointPath} is from another release, so the search starts afresh"
            );
        }
        foreach (
            string warning in run.Warnings.Concat(
                results.Leftovers.Select(path => $"{path} is from an earlier run and will not match this result")
            )
        )
            Warn(warning);
        try
        {
            var result = run.Search(
                farm,
                Spread,
                checkpoints.Latest,
                state =>
                {
                    checkpoints.Reached(state);
                    Progress(run.FractionDone(state));
                },
                cancellation
            );
            results.Write(result, farm.Parallel(cancellation));
            File.Delete(CheckpointPath);
            return result;
        }
        catch (Exception error)
            when (cancellation.IsCancellationRequested
                    ? CheckpointOnStop()
                    : error is RunFailedException && checkpoints.Latest.History.Count > 0
            )
        {
            checkpoints.Save();
            Warn($"saved {CheckpointPath}; run the same command with --resume to go on");
            throw;
        }
    }

    private void SaveCheckpoint(string json, RegistrationRun run)
    {
        using var outputs = new OutputSet(run.InputFiles);
        outputs.WriteText(CheckpointPath, json);
        outputs.Commit();
    }
}
