using MedReg.Core.Transforms;

namespace MedReg.Core.Optimisation;

/// <summary>All that a registration remembers between rounds, and that one stage hands to the next.</summary>
/// <param name="Population">The surviving optima, best first.</param>
/// <param name="Finalists">The optima that the verdict compares, once their round is over.</param>
/// <param name="History">One entry for each finished round.</param>
internal sealed record SearchState(
    IReadOnlyList<Candidate> Population,
    IReadOnlyList<Candidate> Finalists,
    IReadOnlyList<RoundSummary> History
)
{
    public static readonly SearchState Start = new([], [], []);

    /// <summary>
    /// A map of the fixed world that comes before the best pose. A stage that finds a dense field puts it here.
    /// </summary>
    public ITransform? Deformation { get; init; }

    /// <summary>The whole transform so far.</summary>
    public ITransform Transform => Deformation is null ? Population[0].Pose : new TransformChain(Deformation, Population[0].Pose);

    public SearchState After(RoundSummary round, IEnumerable<Candidate> survivors) =>
        this with
        {
            Population = [.. survivors],
            History = [.. History, round],
        };
}

internal sealed record RoundSummary(int Level, double Spacing, double Best, double RunnerUp, int Candidates, long Evaluations);
