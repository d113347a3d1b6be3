using MedReg.Core.Evaluation;
using MedReg.Core.Transforms;

namespace MedReg.Core.Optimisation;

/// <summary>Every survivor climbs at one level, and the best go on.</summary>
/// <param name="Level">An index into the problem's levels.</param>
/// <param name="Steps">The most steps of each climb.</param>
/// <param name="Keep">How many distinct optima go on.</param>
internal sealed record LocalStage(int Level, int Steps, int Keep = 1) : IStage
{
    public int Rounds => 1;

    /// <summary>Whether it sets the survivors aside, and climbs from the starting poses.</summary>
    public bool Restarts { get; init; }

    /// <summary>Whether the optima that it reaches are the ones that the verdict compares.</summary>
    public bool IsFinal { get; init; }

    public SearchState Advance(SearchState state, int round, StageContext context)
    {
        var starts = Restarts ? [.. context.StartingPoses().Select(pose => new Candidate(pose, default))] : state.Population;
        Work ClimbFrom(Candidate start, int i) =>
            new ClimbWork(Level, start.Pose, Steps, Stream: context.StreamOf(state, Level, i).Next());
        Outcome[] outcomes =
            context.Problem.AllLevels[Level].Partitions > 1
                ? [.. starts.Select(start => ClimbInPartitions(start.Pose, context))]
                : context.Run([.. starts.Select(ClimbFrom)]);

        var candidates = outcomes.Select((outcome, i) => starts[i] with { Pose = outcome.Pose, Score = outcome.Score });
        var ranked = context.Rank(candidates, Level, int.MaxValue);
        var next = state.After(context.Summarise(Level, ranked, outcomes), ranked.Take(Keep));
        return IsFinal ? next with { Finalists = ranked } : next;
    }

    /// <summary>One climb, steered from here, whose every evaluation is spread over the workers.</summary>
    private Outcome ClimbInPartitions(Pose start, StageContext context)
    {
        var level = context.Problem.AllLevels[Level];
        var pivot = context.Space.PivotOf(start);
        var objective = new PartitionedObjective(context.Evaluator, Level, level.Partitions, pivot, context.Cancellation);
        return new QuasiNewton().Maximise(objective, new(context.Space, level, start, Steps, Stream: 0, context.Cancellation));
    }
}
