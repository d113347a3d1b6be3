using System.Collections.Concurrent;
using System.Diagnostics;
using MedReg.Core.Evaluation;
using MedReg.Core.Kernels;
using MedReg.Core.Methods;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Jobs;

namespace MedReg.Bench.Cluster;

/// <summary>A real search on one thread, with the answer to each piece of work and what it cost.</summary>
internal sealed class Recording : IEvaluator
{
    private readonly ThreadContext context;

    public Recording(AffineJob job)
    {
        var options = new SearchOptions { Transform = TransformModels.Affine, Effort = Effort.All[job.Effort] };
        var plan = ImagePlanner.For(
            InputImage.Load(new(job.Fixed)).Searched,
            InputImage.Load(new(job.Moving)).Searched,
            options,
            Pose.Identity
        );
        var clock = Stopwatch.StartNew();
        context = new(new(plan.Problem, KernelCatalog.Fastest()));
        plan.Run(this, SearchState.Start, null, default);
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
                context.SearchAt(work.Level);
                Preparation.TryAdd(work.Level, clock.Elapsed.TotalSeconds);
                clock.Restart();
                return (Answers[work] = (work.Do(context, cancellation), clock.Elapsed.TotalSeconds)).Outcome;
            }),
        ];

    public void Dispose() { }
}
