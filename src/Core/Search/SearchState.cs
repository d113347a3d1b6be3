namespace MedReg.Core.Search;

/// <summary>All that a search remembers between rounds.</summary>
/// <param name="Population">The surviving optima, best first.</param>
/// <param name="Judged">The optima that the verdict compares, once their round is over.</param>
/// <param name="History">One entry for each finished round.</param>
internal sealed record SearchState(
    IReadOnlyList<Candidate> Population,
    IReadOnlyList<Candidate> Judged,
    IReadOnlyList<RoundSummary> History
)
{
    public static readonly SearchState Start = new([], [], []);

    public long Evaluations => History.Sum(round => round.Evaluations);
}

internal sealed record RoundSummary(int Level, double Spacing, double Best, double RunnerUp, int Candidates, long Evaluations);
