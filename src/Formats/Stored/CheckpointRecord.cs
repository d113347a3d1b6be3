using MedReg.Core.Geometry;
using MedReg.Core.Methods;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;

namespace MedReg.Formats.Stored;

/// <summary>The state of a job between two rounds, with the data needed to check that it may be resumed.</summary>
/// <param name="FormatVersion">The version of this record's format.</param>
/// <param name="Inputs">Identifies the inputs, and any choices beyond the options.</param>
/// <param name="Options">The job's options.</param>
/// <param name="Release">The release that wrote it. Another release may search differently, and keeps only the poses.</param>
/// <param name="Population">The population of the current registration; see <see cref="SearchState"/>.</param>
/// <param name="Judged">Its finalists.</param>
/// <param name="History">Its rounds.</param>
/// <param name="Progress">Its stage and round.</param>
/// <param name="Earlier">In a job of many registrations, those that are finished.</param>
internal sealed record CheckpointRecord(
    int FormatVersion,
    string Inputs,
    OptionsRecord Options,
    string Release,
    CandidateRecord[] Population,
    CandidateRecord[] Judged,
    RoundRecord[] History,
    ProgressRecord? Progress = null,
    SearchRecord[]? Earlier = null
)
{
    public const int CurrentVersion = 1;

    /// <summary>There must be at least one state.</summary>
    public static CheckpointRecord Of(string inputs, SearchOptions options, IEnumerable<SearchState> states)
    {
        SearchRecord[] searches = [.. states.Select(SearchRecord.Of)];
        var (population, judged, history, progress) = searches[^1];
        return new(
            CurrentVersion,
            inputs,
            OptionsRecord.Of(options),
            Core.Release.Version,
            population,
            judged,
            history,
            progress,
            searches[..^1]
        );
    }

    /// <summary>Returns one state for each registration that was begun, in order.</summary>
    public SearchState[] ToStates() =>
        [.. (Earlier ?? []).Append(new(Population, Judged, History, Progress)).Select(search => search.ToState())];
}

internal sealed record SearchRecord(
    CandidateRecord[] Population,
    CandidateRecord[] Judged,
    RoundRecord[] History,
    ProgressRecord? Progress = null
)
{
    public static SearchRecord Of(SearchState state) =>
        new(
            [.. state.Population.Select(CandidateRecord.Of)],
            [.. state.Finalists.Select(CandidateRecord.Of)],
            [.. state.History.Select(RoundRecord.Of)],
            new(
                state.Stage,
                state.Round,
                state.Islands,
                state.Capped,
                state.Mirrored is null ? null : CandidateRecord.Of(state.Mirrored)
            )
        );

    public SearchState ToState() =>
        new(
            Array.ConvertAll(Population, saved => saved.ToCandidate()),
            Array.ConvertAll(Judged, saved => saved.ToCandidate()),
            Array.ConvertAll(History, round => round.ToSummary())
        )
        {
            Stage = Progress?.Stage ?? 0,
            Round = Progress?.Round ?? 0,
            Islands = Progress?.Islands ?? 0,
            Capped = Progress?.Capped ?? false,
            Mirrored = Progress?.Mirrored?.ToCandidate(),
            Deformation = Progress?.Deformation?.ToField(),
        };
}

/// <summary>See <see cref="SearchState"/>. Release 1.0 has none.</summary>
internal sealed record ProgressRecord(
    int Stage,
    int Round,
    int Islands,
    bool Capped,
    CandidateRecord? Mirrored = null,
    FieldRecord? Deformation = null
);

/// <summary>The pose is three rows of four, then the x and y factors of x^2, of x y and of y^2.</summary>
internal sealed record CandidateRecord(
    double[] Pose,
    double Value,
    double Overlap,
    double Evidence,
    int Hits,
    bool HoldsInitial = false,
    int[]? FoundBy = null
)
{
    public static CandidateRecord Of(Candidate candidate) =>
        new(
            [.. candidate.Pose.Affine.ToRows(), .. candidate.Pose.QuadraticTerms.ToFactors()],
            candidate.Score.Value,
            candidate.Score.Overlap,
            candidate.Score.Evidence,
            candidate.Hits,
            candidate.ReachedFromInitial,
            candidate.FoundBy
        );

    public Candidate ToCandidate() =>
        Pose.Length == 18
            ? new(new(Affine.FromRows(Pose), QuadraticTerms.FromFactors(Pose.AsSpan(12))), new(Value, Overlap, Evidence), Hits)
            {
                ReachedFromInitial = HoldsInitial,
                FoundBy = FoundBy ?? [],
            }
            : throw new BadInputException("the checkpoint is damaged");
}
