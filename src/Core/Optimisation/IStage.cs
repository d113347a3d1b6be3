using MedReg.Core.Evaluation;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Optimisation;

/// <summary>
/// One step of a registration: it takes the transform found so far, and hands on a better one. It works in rounds, and all
/// that it remembers between them is in the state, so a run can be stopped and resumed after any round.
/// </summary>
internal interface IStage
{
    int Rounds { get; }

    /// <summary>Runs the round of that number, from 0, and adds one entry to the state's history.</summary>
    SearchState Advance(SearchState state, int round, StageContext context);
}

/// <summary>What every stage of one registration works with.</summary>
internal sealed record StageContext(Problem Problem, IEvaluator Evaluator, CancellationToken Cancellation)
{
    /// <summary>Optima nearer than this fraction of the body's radius count as one. Larger niches hide close rivals.</summary>
    private const double NicheSize = 0.2;

    public PoseSpace Space { get; } = Problem.NewSpace();

    public Outcome[] Run(IReadOnlyList<Work> batch) => Evaluator.Run(batch, Cancellation);

    /// <summary>The initial pose, and the same with the centroids matched.</summary>
    public Pose[] StartingPoses()
    {
        var initial = Space.Limits.Initial;
        var centred = Space.Centred(initial.Affine);
        return centred == initial ? [initial] : [initial, centred];
    }

    /// <summary>The random stream of one individual in the round that follows <paramref name="state"/>.</summary>
    public RandomStream StreamOf(SearchState state, int level, int individual) =>
        RandomStream.For(Problem.Seed, level, state.History.Count, individual);

    /// <summary>The best distinct optima among the candidates, best first.</summary>
    public List<Candidate> Rank(IEnumerable<Candidate> candidates, int level, int most) =>
        Niches.BestOfEach(candidates, Space, Math.Max(Problem.AllLevels[level].Spacing, NicheSize * Space.Radius), most);

    public RoundSummary Summarise(int level, IReadOnlyList<Candidate> ranked, Outcome[] outcomes) =>
        new(
            level,
            Problem.AllLevels[level].Spacing,
            Best: ranked[0].Score.Fitness,
            RunnerUp: ranked.Count > 1 ? ranked[1].Score.Fitness : 0,
            Candidates: outcomes.Length,
            Evaluations: outcomes.Sum(outcome => (long)outcome.Evaluations)
        );
}
