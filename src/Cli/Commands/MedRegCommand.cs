using System.CommandLine;
using MedReg.Core.Numerics;
using MedReg.Pipelines.Running;
using MedReg.Worker;

namespace MedReg.Cli.Commands;

/// <summary>A subcommand. Its examples and references are shown at the end of its --help.</summary>
internal abstract class MedRegCommand : Command
{
    protected MedRegCommand(string name, string description, params string[] examples)
        : base(name, description) => Examples = examples;

    public string[] Examples { get; }
    public string[] References { get; init; } = [];

    /// <summary>Returns the exit code.</summary>
    public abstract int Run(ParseResult parsed, CancellationToken cancellation);

    /// <summary>Runs a job that needs no cluster and no checkpoint.</summary>
    protected static T RunHere<T>(IJob<T> job, CancellationToken cancellation, Action<double>? show = null)
    {
        using var pool = new ComputePool(ResourceLimits.Cores);
        return new JobRunner(new(pool)) { Warn = Logs.Warn, Progress = progress => show?.Invoke(progress.Fraction) }.Run(
            job,
            cancellation
        );
    }
}
