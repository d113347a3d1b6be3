using MedReg.Core.Evaluation;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Search;

/// <summary>
/// A multi-scale genetic search in which every individual climbs to its local optimum before it is ranked. The elite
/// always survive, one to a niche, and move on to finer levels in shrinking numbers.
/// </summary>
internal sealed class GeneticSearch(Schedule schedule, PoseSpace space, IEvaluator evaluator, long seed)
{
    /// <summary>Optima nearer than this share of the body's radius count as one.</summary>
    private const double NicheSize = 0.2;

    /// <summary>Runs the rounds that remain, reporting the state after each.</summary>
    public SearchState Run(SearchState state, Action<SearchState>? progress, CancellationToken cancellation)
    {
        while (state.History.Count < schedule.Rounds.Length)
        {
            state = Advance(state, cancellation);
            progress?.Invoke(state);
        }
        return state;
    }

    private SearchState Advance(SearchState state, CancellationToken cancellation)
    {
        int index = state.History.Count;
        var round = schedule.Rounds[index];
        var level = schedule.Levels[round.Level];
        var parents =
            round.Breeds || (index > 0 && !round.Restarts)
                ? state.Population
                : [.. Founders().Select(pose => new Candidate(pose, default))];

        Outcome[] outcomes;
        IEnumerable<Candidate> candidates;
        if (round.Breeds)
        {
            outcomes = evaluator.Run(Offspring(round, index, parents), cancellation);
            candidates = parents.Concat(outcomes.Select(outcome => new Candidate(outcome.Pose, outcome.Score)));
        }
        else
        {
            outcomes =
                level.Shares > 1
                    ? [.. parents.Select(parent => ClimbTogether(round, parent.Pose, cancellation))]
                    : evaluator.Run([.. parents.Select((parent, i) => Climbing(round, index, i, parent.Pose))], cancellation);
            candidates = outcomes.Select((outcome, i) => new Candidate(outcome.Pose, outcome.Score, parents[i].Hits));
        }

        double nicheRadius = Math.Max(level.Spacing, NicheSize * space.Radius);
        var ranked = Niches.Champions(
            candidates,
            space,
            nicheRadius,
            index == schedule.Verdict.Round ? int.MaxValue : Math.Max(2, round.Keep)
        );
        var summary = new RoundSummary(
            round.Level,
            level.Spacing,
            ranked[0].Score.Fitness,
            ranked.Count > 1 ? ranked[1].Score.Fitness : 0,
            outcomes.Length,
            outcomes.Sum(outcome => (long)outcome.Evaluations)
        );
        return new(
            [.. ranked.Take(round.Keep)],
            index == schedule.Verdict.Round ? ranked : state.Judged,
            [.. state.History, summary]
        );
    }

    /// <summary>The headers' pose is a candidate like any other.</summary>
    private Pose[] Founders() =>
        space.Limits.Initial is var initial && space.Centred(initial.Affine) is var centred && centred != initial
            ? [initial, centred]
            : [initial];

    private OnDemand<Work> Offspring(Round round, int generation, IReadOnlyList<Candidate> parents)
    {
        var breeder = new Breeder(space, ModelCatalog.All[schedule.Levels[round.Level].Model]);
        Pose[] founders = parents.Count == 0 ? Founders() : [];
        return new(founders.Length + round.Immigrants + round.Children, index =>
        {
            if (index < founders.Length)
                return Climbing(round, generation, -1 - index, founders[index]);
            var random = RandomStream.For(seed, round.Level, generation, index - founders.Length);
            return index - founders.Length < round.Immigrants
                ? new ClimbWork(round.Level, breeder.Immigrant(ref random), round.Steps, round.Shifts, random.Next())
                : new ClimbWork(round.Level, breeder.Child(parents, ref random), round.Steps, 0, random.Next());
        });
    }

    private ClimbWork Climbing(Round round, int generation, int index, in Pose start) =>
        new(round.Level, start, round.Steps, 0, RandomStream.For(seed, round.Level, generation, index).Next());

    /// <summary>One climb, steered from here, whose every evaluation all workers share.</summary>
    private Outcome ClimbTogether(Round round, Pose start, CancellationToken cancellation)
    {
        var level = schedule.Levels[round.Level];
        var objective = new SharedObjective(evaluator, round.Level, level.Shares, space.PivotOf(start), cancellation);
        return OptimizerCatalog
            .Local[level.Optimizer]
            .Maximise(objective, new(space, level, start, round.Steps, 0, cancellation));
    }
}
