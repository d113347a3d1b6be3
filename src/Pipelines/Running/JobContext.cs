using System.Diagnostics;
using MedReg.Core.Evaluation;
using MedReg.Core.Methods;
using MedReg.Core.Numerics;
using MedReg.Core.Optimisation;
using MedReg.Core.Verdict;
using MedReg.Formats.Files;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;

namespace MedReg.Pipelines.Running;

/// <summary>The services that the runner provides to a running job.</summary>
internal sealed class JobContext(JobRunner runner, Checkpointing searches, IOutputs outputs, CancellationToken cancellation)
{
    /// <summary>The least time between progress reports within a round.</summary>
    private static readonly TimeSpan ReportInterval = TimeSpan.FromMilliseconds(200);

    private int finished;
    private TimeSpan searchTime;

    public required int Registrations { get; init; }

    /// <summary>The fraction of the job that its registrations take.</summary>
    public double SearchShare { get; set; } = 1;

    public required TimeSpan LoadTime { get; init; }

    /// <summary>The job's outputs, which the runner commits when the job returns.</summary>
    public IOutputs Outputs => outputs;

    public ComputePool Pool => runner.Resources.Pool;

    public CancellationToken Cancellation => cancellation;

    /// <summary>The times for reading the inputs and for the latest registration.</summary>
    public TimingsRecord Timings => new(Math.Round(LoadTime.TotalSeconds, 3), Math.Round(searchTime.TotalSeconds, 3));

    public LocalCompute Local => new(Pool, runner.Resources.Kernel);

    /// <summary>Whether the job has opened a <see cref="WorkFolder"/>.</summary>
    public bool HasWork { get; private set; }

    /// <summary>Whether a work folder would lie with the results. On a worker, a job's folder is only a name.</summary>
    public bool HasPlaceForWork => runner.Outputs is null || runner.WorkPlace is not null;

    public void Warn(string warning) => runner.Warn(warning);

    /// <summary>Reports progress, for a job that does not call <see cref="Register"/>.</summary>
    public void Report(double fraction) => runner.Progress(new(fraction, Rounds: []));

    /// <summary>Opens the work folder, with any parts that an earlier run of the same job finished.</summary>
    public WorkFolder OpenWork(string folder, GroupInputs inputs) => OpenWork(folder, inputs.Paths, inputs.WorkFingerprint);

    /// <inheritdoc cref="OpenWork(string, GroupInputs)"/>
    public WorkFolder OpenWork(string folder, string[] inputs, string fingerprint, string parts = "registrations")
    {
        string place = runner.WorkPlace ?? Path.Combine(folder, WorkFolder.Name);
        if (Disk.RealPath(Path.GetFullPath(place)) is { } real && Array.Find(inputs, path => IsIn(path, real)) is { } inside)
            throw new BadInputException($"{inside}: it lies in this job's work folder, which is cleared away; copy it elsewhere");
        var work = new WorkFolder(
            place,
            fingerprint,
            keepsForeign: runner.Resume && runner.WorkPlace is null,
            runner.Resources.Parts ?? (() => new PartsInTurn(runner.Resources, cancellation)),
            cancellation
        );
        HasWork = true;
        if (work.IsResumed)
            Warn($"resuming from the {parts} that an earlier run finished");
        return work;
    }

    public IEvaluator Open(Problem problem) => runner.Resources.Open(problem);

    /// <summary>Runs the stages and the verdict. To resume, a job must make the same calls in the same order.</summary>
    public Alignment Register(RegistrationPlan plan)
    {
        long reported = 0;
        double done = 0;
        void Report(SearchState state, double ofRound = 0)
        {
            reported = Stopwatch.GetTimestamp();
            done = Math.Max(done, plan.FractionDone(state, ofRound));
            runner.Progress(new(SearchShare * (finished + done) / Registrations, state.History));
        }
        void Advanced(SearchState state, double ofRound)
        {
            if (Stopwatch.GetElapsedTime(reported) > ReportInterval)
                Report(state, ofRound);
        }
        void Reached(SearchState state)
        {
            searches.Reached(state);
            Report(state);
        }
        var start = searches.Begin(plan, Registrations);
        Report(start);
        runner.Resources.AwaitWorkers();
        long started = Stopwatch.GetTimestamp();
        using var evaluator = Open(plan.Problem);
        var alignment = plan.Run(evaluator, start, Reached, cancellation, Local, Advanced);
        searchTime = Stopwatch.GetElapsedTime(started);
        searches.End();
        finished++;
        return alignment;
    }

    /// <summary>Runs a registration that only some runs of a job need, without checkpoints or progress.</summary>
    public Alignment RegisterWithoutCheckpoint(RegistrationPlan plan)
    {
        using var evaluator = Open(plan.Problem);
        return plan.Run(evaluator, SearchState.Start, progress: null, cancellation, Local);
    }

    private static bool IsIn(string path, string folder) =>
        (Disk.RealPath(Path.GetFullPath(path)) + "/").StartsWith(folder + "/", StringComparison.Ordinal);
}
