using MedReg.Core.Evaluation;
using MedReg.Core.Transforms;

namespace MedReg.Core.Optimisation;

internal enum LocalStart
{
    /// <summary>The best pose so far.</summary>
    Best,

    Initial,

    /// <summary>Both the initial pose and a copy with the centroids matched. The better result is kept.</summary>
    InitialAndCentred,
}

/// <summary>A local optimisation of the pose at one level.</summary>
/// <param name="Level">An index into the problem's levels.</param>
/// <param name="Steps">The iteration limit; for point sets, the number of halvings of alpha down to the level's width.</param>
internal sealed record LocalStage(int Level, int Steps) : IStage
{
    /// <summary>The fraction of fitness that the validation level may lose, for moves within and beyond its spacing.</summary>
    private const double GreatestNearLoss = 0.08,
        GreatestFarLoss = 0.025;

    /// <summary>The relative gain required to add second-order terms, since six more parameters always gain a little.</summary>
    private const double LeastQuadraticGain = 0.05;

    /// <summary>
    /// Below this evidence, intensities have almost no relation. Ultrasound with MR has 0.17, and PET with CT 0.4.
    /// </summary>
    private const double WeakEvidence = 0.25;

    public int Rounds => 1;

    public LocalStart Start { get; init; }

    /// <summary>Whether the verdict examines this stage's optimum, in a plan that has no global search.</summary>
    public bool IsFinal { get; init; }

    /// <summary>A level that checks the result, since one feature can mislead. A result that fails is discarded.</summary>
    public int? ValidationLevel { get; init; }

    /// <summary>A level of another score. Where this stage's is weak and their optima differ, that level's is taken.</summary>
    public int? FallbackLevel { get; init; }

    public SearchState Advance(SearchState state, StageContext context)
    {
        Pose[] starts = Start switch
        {
            LocalStart.Best => [state.Population[0].Pose],
            LocalStart.Initial => [context.Space.Limits.Initial],
            _ => context.StartingPoses(),
        };
        Work WorkFrom(Pose start, int i) =>
            new OptimisationWork(Level, start, Steps, Stream: context.StreamOf(state, Level, i).Next());
        bool partitioned = context.Problem.AllLevels[Level].Partitions > 1;
        Outcome[] outcomes = partitioned
            ? [.. starts.Select(start => OptimiseInPartitions(start, Steps, context))]
            : context.Run([.. starts.Select(WorkFrom)]);
        Outcome ScoreOf(Pose pose) =>
            partitioned ? OptimiseInPartitions(pose, steps: 0, context) : context.Run([new ScoreWork(Level, pose)])[0];
        if (ValidationLevel is { } validation && FailsValidation(starts[0], outcomes[0].Pose, validation, context))
        {
            // The earlier pose is kept, and with it the earlier round's convergence.
            outcomes = [ScoreOf(starts[0]) with { Converged = state.History is [.., var earlier] ? earlier.Converged : null }];
        }
        if (FallbackLevel is { } fallback && outcomes[0].Score.Evidence < WeakEvidence)
        {
            var other = context.Run([new OptimisationWork(fallback, state.Finalists[0].Pose, Steps)])[0];
            if (context.Space.Distance(other.Pose, outcomes[0].Pose) > context.Problem.AllLevels[fallback].Spacing)
                outcomes = [ScoreOf(other.Pose) with { Converged = other.Converged }];
        }

        var ranked = context.Rank(outcomes.Select(outcome => new Candidate(outcome.Pose, outcome.Score)), Level, starts.Length);
        var best = outcomes.MaxBy(outcome => outcome.Score.Fitness)!;
        var next = state.NextStage(context.Summarise(Level, ranked) with { Converged = best.Converged }, ranked.Take(1));
        return IsFinal ? next with { Finalists = [context.CandidateOf(best)] } : next;
    }

    private static bool FailsValidation(Pose before, Pose after, int validation, StageContext context)
    {
        var scores = context.Run([new ScoreWork(validation, before), new ScoreWork(validation, after)]);
        bool near = context.Space.Distance(before, after) < context.Problem.AllLevels[validation].Spacing;
        double least =
            after.IsQuadratic && !before.IsQuadratic ? 1 + LeastQuadraticGain : 1 - (near ? GreatestNearLoss : GreatestFarLoss);
        return context.CandidateOf(scores[1]).Score.Fitness < least * context.CandidateOf(scores[0]).Score.Fitness;
    }

    /// <summary>Runs the optimiser in this process, and distributes each of its evaluations over the workers.</summary>
    private Outcome OptimiseInPartitions(Pose start, int steps, StageContext context)
    {
        var level = context.Problem.AllLevels[Level];
        var objective = new PartitionedObjective(
            context,
            Level,
            level.Partitions,
            context.Space.PivotOf(start),
            context.Cancellation
        );
        return new QuasiNewton().Maximise(objective, new(context.Space, level, start, steps, Stream: 0, context.Cancellation));
    }
}
