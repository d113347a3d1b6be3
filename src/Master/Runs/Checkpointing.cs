using System.Diagnostics;
using MedReg.Core;
using MedReg.Core.Results;
using MedReg.Core.Search;
using MedReg.Formats;
using MedReg.Master.Jobs;

namespace MedReg.Master.Runs;

/// <summary>Follows a search, and saves its state now and then. When that happens never changes the result.</summary>
internal sealed class Checkpointing(RegistrationRun run, Action<string> save, TimeSpan interval)
{
    private readonly Stopwatch sinceSaved = Stopwatch.StartNew();

    public SearchState Latest { get; private set; } = SearchState.Start;

    /// <summary>Takes up a saved state. False if another release wrote it, so that the search starts afresh.</summary>
    public bool Resume(Checkpoint checkpoint)
    {
        if (checkpoint.Inputs != run.Fingerprint || checkpoint.Options != run.Request.Options)
            throw new BadInputException("the checkpoint belongs to other inputs or options; delete it, or leave out --resume");
        if (checkpoint.Release != Release.Version)
            return false;
        int rounds = checkpoint.History.Length;
        var schedule = run.Registration.Schedule;
        if (
            rounds > schedule.Rounds.Length
            || (rounds > 0 && checkpoint.Population.Length == 0)
            || (rounds > schedule.Verdict.Round && checkpoint.Judged.Length == 0)
        )
            throw new BadInputException("the checkpoint is damaged");
        Latest = checkpoint.ToState();
        return true;
    }

    public void Reached(SearchState state)
    {
        Latest = state;
        if (sinceSaved.Elapsed >= interval)
            Save();
    }

    public void Save()
    {
        save(CheckpointFile.ToJson(Checkpoint.Of(run.Fingerprint, run.Request.Options, Latest)));
        sinceSaved.Restart();
    }
}
