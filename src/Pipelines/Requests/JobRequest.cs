using MedReg.Core.Methods;
using MedReg.Core.Optimisation;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Results;
using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Requests;

/// <summary>
/// A job as a user asks for it: inputs and options. It is plain data, so it can be queued, sent or be a cohort's row.
/// </summary>
internal abstract record JobRequest(SearchOptions Options)
{
    public StartingPose? Initial { get; init; }

    /// <summary>The command line as it was typed, if there was one.</summary>
    public string[]? Invocation { get; init; }

    /// <summary>Whether it is known beforehand to take many times as long as a plain registration.</summary>
    public virtual bool IsLong => Options.Effort == Effort.Thorough;

    /// <summary>Whether it hands its registrations out as jobs of their own, and so runs where the master is.</summary>
    public virtual bool HasParts => false;

    public List<(InputSource Source, InputRole Role)> Inputs()
    {
        var inputs = new List<(InputSource, InputRole)>();
        WithInputs(
            (source, role) =>
            {
                inputs.Add((source, role));
                return source;
            }
        );
        return inputs;
    }

    /// <summary>Every file or folder that it names, and is still to be read.</summary>
    public IEnumerable<string> Paths()
    {
        var paths = Inputs().Where(input => input.Source.Decoded is null).Select(input => input.Source.Path);
        return Initial is { Map: null, Path: { } initial } ? paths.Append(initial) : paths;
    }

    /// <summary>The command line that gives the same result.</summary>
    public string[] Command() => Invocation ?? Words().ToArray();

    /// <summary>For a process with another working folder.</summary>
    public JobRequest WithFullPaths() =>
        WithInputs((source, _) => source with { Path = Path.Combine(Environment.CurrentDirectory, source.Path) });

    /// <summary>The result in a folder, if it is whole and this request would give it again. It reads the inputs.</summary>
    public JobSummary? FinishedIn(string folder)
    {
        try
        {
            var stored = StoredOutputs.In(folder);
            string[] command = Command();
            bool same = stored.IsWholeIn(folder) && stored.Results.All(result => result.Command.SequenceEqual(command));
            return same && IsAnsweredBy(stored) ? stored.Summarise() : null;
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>Replaces each input, always in the same order.</summary>
    public abstract JobRequest WithInputs(Func<InputSource, InputRole, InputSource> replace);

    /// <summary>With the matrix of <see cref="Initial"/>, so that no other process has to read that file.</summary>
    public virtual JobRequest WithInitialRead() => this;

    /// <summary>Throws on anything that can be known to be wrong without reading the files.</summary>
    public abstract void Check();

    public abstract IJob<JobSummary> ToJob(string folder);

    /// <summary>Whether results that give this request's command came from the files as they are now.</summary>
    protected abstract bool IsAnsweredBy(StoredOutputs stored);

    protected abstract CommandWords Words();

    protected static bool IsOf(InputRecord? record, InputSource? image) =>
        record?.Sha256 == image?.Sha256(image.Open(image.Choice.Channel));
}
