using MedReg.Core.Geometry;
using MedReg.Core.Search;
using MedReg.Core.Transforms;

namespace MedReg.Core.Results;

/// <summary>A search between two rounds, with enough about its job to tell whether it may be resumed.</summary>
/// <param name="FormatVersion">Of this record.</param>
/// <param name="Inputs">Identifies the scans, the masks and the initial pose.</param>
/// <param name="Options">The job's options.</param>
/// <param name="Release">The release that wrote it. Another may search differently, and starts afresh.</param>
/// <param name="Population">See <see cref="SearchState"/>.</param>
/// <param name="Judged">See <see cref="SearchState"/>.</param>
/// <param name="History">See <see cref="SearchState"/>.</param>
internal sealed record Checkpoint(
    int FormatVersion,
    string Inputs,
    SearchOptions Options,
    string Release,
    SavedCandidate[] Population,
    SavedCandidate[] Judged,
    RoundSummary[] History
)
{
    public const int CurrentVersion = 1;

    public static Checkpoint Of(string inputs, SearchOptions options, SearchState state) =>
        new(
            CurrentVersion,
            inputs,
            options,
            Core.Release.Version,
            [.. state.Population.Select(SavedCandidate.Of)],
            [.. state.Judged.Select(SavedCandidate.Of)],
            [.. state.History]
        );

    public SearchState ToState() =>
        new([.. Population.Select(saved => saved.ToCandidate())], [.. Judged.Select(saved => saved.ToCandidate())], History);
}

/// <summary>The pose is three rows of four, then the x and y factors of x^2, of x y and of y^2.</summary>
internal sealed record SavedCandidate(double[] Pose, double Value, double Overlap, double Evidence, int Hits)
{
    public static SavedCandidate Of(Candidate candidate) =>
        new(
            [.. candidate.Pose.Affine.ToRows(), .. candidate.Pose.Bend.ToFactors()],
            candidate.Score.Value,
            candidate.Score.Overlap,
            candidate.Score.Evidence,
            candidate.Hits
        );

    public Candidate ToCandidate() =>
        Pose.Length == 18
            ? new(new(Affine.FromRows(Pose), Bend.FromFactors(Pose.AsSpan(12))), new(Value, Overlap, Evidence), Hits)
            : throw new BadInputException("the checkpoint is damaged");
}
