using System.Diagnostics;
using MedReg.Core;
using MedReg.Core.Methods;
using MedReg.Core.Optimisation;
using MedReg.Formats.Files;
using MedReg.Formats.Stored;

namespace MedReg.Pipelines.Running;

/// <summary>Saves the states of a job's registrations periodically. The timing never changes the result.</summary>
internal sealed class Checkpointing(SearchIdentity? identity, ICheckpointStore? store, string[] inputs, Action<string> warn)
{
    private readonly Stopwatch sinceSaved = Stopwatch.StartNew();

    /// <summary>One state for each registration begun, in this run or in the run that it resumes.</summary>
    private readonly List<SearchState> states = [];
    private int current = -1;
    private int restored;
    private bool searching;

    /// <summary>Whether a registration is unfinished, and the job has rounds that would be lost.</summary>
    public bool IsUnderWay => searching && states[0].History.Count > 0;

    public void Resume()
    {
        if (identity is null || store?.Load() is not { } saved)
            return;
        bool isForeign = saved.Inputs != identity.Inputs || saved.Options != OptionsRecord.Of(identity.Options);
        if (isForeign && store.IsDisposable)
            return;
        if (isForeign)
            throw new BadInputException(
                $"{store.Name}: the checkpoint belongs to other inputs or options; delete it, or leave out --resume"
            );
        var stored = InputFile.Reading(store.Name, saved.ToStates);
        if (saved.Release != Release.Version)
        {
            warn($"{store.Name} is from another release, so the search starts again, with the poses that it had reached");
            states.AddRange(stored.Select(state => state.Restarted()));
            return;
        }
        states.AddRange(stored);
        restored = states.Count;
    }

    /// <summary>The state that the job's next registration starts from.</summary>
    public SearchState Begin(RegistrationPlan plan, int registrations)
    {
        current++;
        searching = true;
        if (current == states.Count)
            states.Add(SearchState.Start);
        var state = states[current];
        if (!plan.CanResume(state))
            throw new BadInputException($"{store?.Name}: the checkpoint is damaged");
        if (current == restored - 1)
        {
            string which = registrations > 1 ? $", in registration {current + 1} of {registrations}" : "";
            warn($"resuming after round {state.History.Count}{which}");
        }
        return state;
    }

    public void Reached(SearchState state)
    {
        // A final deformation is not saved: it is large, and is about to be written as the result.
        if (state.Fit is not null)
            return;
        states[current] = state;
        if (sinceSaved.Elapsed >= store?.Interval)
            Save();
    }

    public void End() => searching = false;

    public void SaveForLater()
    {
        if (Save())
            warn($"saved {store?.Name}; run the same command with --resume to go on");
    }

    public void Discard()
    {
        if (identity is not null)
            store?.Delete();
    }

    private bool Save()
    {
        if (identity is null || store is null)
            return false;
        store.Save(CheckpointRecord.Of(identity.Inputs, identity.Options, states.DefaultIfEmpty(SearchState.Start)), inputs);
        sinceSaved.Restart();
        return true;
    }
}
