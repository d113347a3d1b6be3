using System.Diagnostics;
using MedReg.Core.Evaluation;
using MedReg.Core.Kernels;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Jobs;
using MedReg.Protos;

namespace MedReg.Bench.Cluster;

/// <summary>A real search on one thread, with the answer to each piece of work and what it cost.</summary>
internal sealed class Recording : IEvaluator
{
    private readonly Dictionary<Work, (Outcome Outcome, double Seconds)> answers = [];
    private readonly Problem problem;
    private readonly ThreadContext context;

    public Recording(LargeSearch job)
    {
        var plan = ImagePlanner.For(
            InputImage.Load(new(job.Fixed)).Searched,
            InputImage.Load(new(job.Moving)).Searched,
            job.Options,
            Pose.Identity
        );
        problem = plan.Problem;
        var clock = Stopwatch.StartNew();
        context = new(new(problem, KernelCatalog.Fastest()));
        plan.Run(this, SearchState.Start, null, default);
        Seconds = clock.Elapsed.TotalSeconds;
        WholePreparation = TimePreparation(problem, _ => true);
        var coarse = problem.Coarsened();
        CoarsePreparation = coarse is null ? [] : TimePreparation(coarse.Problem, level => coarse.Serves[level]);
    }

    public double Seconds { get; }

    /// <summary>
    /// What each level costs a worker that has the whole volumes, or the coarse ones, when it builds them in order. The first
    /// entry is the cost of the foregrounds.
    /// </summary>
    public double[] WholePreparation { get; }

    public double[] CoarsePreparation { get; }

    /// <summary>Work that was not recorded only makes a worker build its level, and its answer is not read.</summary>
    public (Outcome Outcome, double Seconds) AnswerTo(Work work) =>
        answers.GetValueOrDefault(KeyOf(work), (new(work.Pose, default, 1), 0));

    public Outcome[] Run(IReadOnlyList<Work> batch, CancellationToken cancellation) => [.. batch.Select(Record)];

    public void Dispose() { }

    /// <summary>An island's kind and parents follow from its numbers, and arrive as copies that compare unequal.</summary>
    private static Work KeyOf(Work work) => work is IslandWork island ? island with { Island = null!, Parents = null! } : work;

    private static double[] TimePreparation(Problem problem, Func<int, bool> serves)
    {
        var packed = PackedProblem.Of(problem);
        var message = packed.Message(job: 0);
        var received = PackedProblem.Unpack(
            message,
            [.. message.Blobs.Select(hash => packed.Blobs.First(blob => blob.Sha256 == hash).Bytes)]
        );
        var clock = Stopwatch.StartNew();
        var fresh = new ThreadContext(new(received, KernelCatalog.Fastest()));
        List<double> seconds = [clock.Elapsed.TotalSeconds];
        for (int level = 0; level < problem.AllLevels.Count; level++)
        {
            clock.Restart();
            if (serves(level))
                fresh.SearchAt(level).Objective.Measure(problem.Limits.Initial);
            seconds.Add(clock.Elapsed.TotalSeconds);
        }
        return [.. seconds];
    }

    private Outcome Record(Work work)
    {
        foreach (int level in work.Levels)
            context.SearchAt(level);
        long started = Stopwatch.GetTimestamp();
        var outcome = work.Do(context, CancellationToken.None);
        answers[KeyOf(work)] = (outcome, Stopwatch.GetElapsedTime(started).TotalSeconds);
        return outcome;
    }
}
