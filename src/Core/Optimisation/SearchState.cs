using MedReg.Core.Transforms;

namespace MedReg.Core.Optimisation;

/// <summary>All that a registration remembers between rounds, and that one stage hands to the next.</summary>
/// <param name="Population">The surviving optima, best first.</param>
/// <param name="Finalists">The optima that the verdict compares, with the winner first.</param>
/// <param name="History">One entry for each finished round.</param>
internal sealed record SearchState(
    IReadOnlyList<Candidate> Population,
    IReadOnlyList<Candidate> Finalists,
    IReadOnlyList<RoundSummary> History
)
{
    public static readonly SearchState Start = new([], [], []);

    /// <summary>Poses that another release's search had reached. They join the first generation.</summary>
    public IReadOnlyList<Pose> Inherited { get; init; } = [];

    /// <summary>The stage that runs next.</summary>
    public int Stage { get; init; }

    /// <summary>How many of its rounds are done.</summary>
    public int Round { get; init; }

    /// <summary>How many islands the global search has run.</summary>
    public int Islands { get; init; }

    /// <summary>Whether the global search ended at its effort's cap, rather than by its own rule.</summary>
    public bool Capped { get; init; }

    /// <summary>The best optimum among the mirror images, where the search itself may not go.</summary>
    public Candidate? Mirrored { get; init; }

    /// <summary>
    /// A map of the fixed world that comes before the best pose. A stage that finds a dense field puts it here.
    /// </summary>
    public DisplacementField? Deformation { get; init; }

    /// <summary>Null until the deformation is final.</summary>
    public FieldFit? Fit { get; init; }

    /// <summary>The whole transform so far.</summary>
    public ITransform Transform => Deformation is null ? Population[0].Pose : new TransformChain(Deformation, Population[0].Pose);

    /// <summary>
    /// A start that keeps this state's poses, for a plan whose levels and scores are not the ones that made it.
    /// </summary>
    public SearchState Restarted() =>
        Start with
        {
            Inherited = [.. Population.Concat(Finalists).Select(optimum => optimum.Pose)],
        };

    /// <summary>After a round that its stage follows with another.</summary>
    public SearchState NextRound(RoundSummary round, IEnumerable<Candidate> survivors) =>
        this with
        {
            Population = [.. survivors],
            History = [.. History, round],
            Round = Round + 1,
        };

    /// <summary>After a stage's last round.</summary>
    public SearchState NextStage(RoundSummary round, IEnumerable<Candidate> survivors) =>
        NextRound(round, survivors) with
        {
            Stage = Stage + 1,
            Round = 0,
        };
}

internal sealed record RoundSummary(int Level, double Spacing, double Best, double RunnerUp, int Candidates, long Evaluations);
