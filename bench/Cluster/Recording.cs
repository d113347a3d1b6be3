using System.Collections.Concurrent;
using System.Diagnostics;
using MedReg.Core.Evaluation;
using MedReg.Core.Kernels;
using MedReg.Core.Search;
using MedReg.Master.Runs;

namespace MedReg.Bench.Cluster;

/// <summary>A real search on one thread, with the answer to each piece of work and what it cost.</summary>
internal sealed class Recording : IEvaluator
{
    private readonly Workbench bench;

    public Recording(AffineJob job)
    {
        var run = new RegistrationRun(new(job.Fixed, job.Moving, new() { Transform = "affine", Effort = job.Effort }), 1);
        var clock = Stopwatch.StartNew();
        bench = new(run.Registration.Problem.Prepare(KernelCatalog.Fastest()));
        run.Registration.Run(this, SearchState.Start, null, default);
        Seconds = clock.Elapsed.TotalSeconds;
    }

    public double Seconds { get; }

    public ConcurrentDictionary<Work, (Outcome Outcome, double Seconds)> Answers { get; } = new();

    /// <summary>The cost of building each level, which every worker pays for itself.</summary>
    public Dictionary<int, double> Preparation { get; } = [];

    public Outcome[] Run(IReadOnlyList<Work> batch, CancellationToken cancellation) =>
        [
            .. batch.Select(work =>
            {
                var clock = Stopwatch.StartNew();
                bench.Objective(work.Level);
                Preparation.TryAdd(work.Level, clock.Elapsed.TotalSeconds);
                clock.Restart();
                return (Answers[work] = (work.Do(bench), clock.Elapsed.TotalSeconds)).Outcome;
            }),
        ];

    public void Dispose() { }
}
