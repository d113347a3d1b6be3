using MedReg.Core.Methods;
using MedReg.Core.Numerics;
using MedReg.Core.Optimisation;

namespace MedReg.Pipelines.Running;

/// <summary>A task from inputs to outputs. <see cref="JobRunner"/> runs every kind.</summary>
internal interface IJob<TResult>
{
    /// <summary>Reads and checks the inputs, and says what is to be done. It writes nothing.</summary>
    JobPlan<TResult> Plan(ComputePool pool);
}

/// <param name="Run">Computes, and writes to the context's outputs.</param>
internal sealed record JobPlan<TResult>(Func<JobContext, TResult> Run)
{
    /// <summary>Files that no output may replace.</summary>
    public string[] Inputs { get; init; } = [];

    /// <summary>Places that must be writable, so that a bad one is refused before the work rather than after it.</summary>
    public string[] Outputs { get; init; } = [];

    public string[] Warnings { get; init; } = [];

    /// <summary>Null for a job that registers nothing, and so has nothing to resume.</summary>
    public SearchIdentity? Identity { get; init; }

    /// <summary>How many registrations it will ask for.</summary>
    public int Registrations { get; init; } = 1;
}

/// <summary>Tells one job's searches from any other's.</summary>
/// <param name="Inputs">The inputs' hashes, and any choices beyond the options.</param>
/// <param name="Options">The options.</param>
internal sealed record SearchIdentity(string Inputs, SearchOptions Options);

/// <param name="Fraction">Of the whole job, from 0 to 1.</param>
/// <param name="Rounds">The finished rounds of the registration under way.</param>
internal sealed record JobProgress(double Fraction, IReadOnlyList<RoundSummary> Rounds);
