using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Search;
using MedReg.Core.Transforms;

namespace MedReg.Core.Results;

/// <summary>The content of result.json; docs/results.md describes each field. Fields may be added, never changed.</summary>
internal sealed record ResultRecord
{
    public const int CurrentVersion = 1;

    public required int FormatVersion { get; init; }

    public required double[][] FixedToMoving { get; init; }

    /// <summary>For a quadratic transform, what is added to x and to y: the factors of x^2, x y and y^2.</summary>
    public double[][]? Quadratic { get; init; }

    public required string Verdict { get; init; }

    public required string[] Reasons { get; init; }

    public required string[] Warnings { get; init; }

    public required InputRecord Fixed { get; init; }

    public required InputRecord Moving { get; init; }

    public InputRecord? FixedMask { get; init; }

    public InputRecord? MovingMask { get; init; }

    /// <summary>Only for a 2-D/3-D registration.</summary>
    public Projection.CArm? Geometry { get; init; }

    public InputRecord? Prior { get; init; }

    public required double[][] Initial { get; init; }

    public required SearchOptions Options { get; init; }

    public required LevelPlan[] Levels { get; init; }

    public required ScoreRecord Score { get; init; }

    public required RivalRecord[] Rivals { get; init; }

    public required RoundSummary[] Rounds { get; init; }

    public required long Evaluations { get; init; }

    public required Timings Timings { get; init; }

    public required string[] Command { get; init; }

    public required string ProgramVersion { get; init; }

    /// <summary>Only for point sets.</summary>
    public Points.PointMatches? Matches { get; init; }

    public int Dimensions() => FixedToMoving.Length - 1;

    public Pose ToPose() =>
        new(
            Affine.FromMatrix(FixedToMoving),
            Quadratic is [var x, var y] ? Bend.FromFactors([x[0], y[0], x[1], y[1], x[2], y[2]]) : default
        );

    public ResultRecord WithPose(Pose pose) =>
        this with
        {
            FixedToMoving = pose.Affine.ToMatrix(Dimensions()),
            Quadratic = QuadraticOf(pose),
        };

    public static ResultRecord Of(
        Alignment alignment,
        int dimensions,
        Problem problem,
        SearchOptions options,
        InputRecord fixedInput,
        InputRecord movingInput
    ) =>
        new()
        {
            FormatVersion = CurrentVersion,
            FixedToMoving = alignment.Pose.Affine.ToMatrix(dimensions),
            Quadratic = QuadraticOf(alignment.Pose),
            Verdict = alignment.Doubts.Count == 0 ? "ok" : "doubtful",
            Reasons = [.. alignment.Doubts],
            Warnings = [],
            Fixed = fixedInput,
            Moving = movingInput,
            Initial = problem.Limits.Initial.Affine.ToMatrix(dimensions),
            Options = options,
            Levels = problem.Levels,
            Score = new(options.Metric, alignment.Score.Value, alignment.Score.Overlap, alignment.Sharpness),
            Rivals =
            [
                .. alignment.Rivals.Select(rival => new RivalRecord(
                    rival.Strength,
                    rival.Distance,
                    rival.Degrees,
                    rival.Pose.Affine.ToMatrix(dimensions)
                )),
            ],
            Rounds = [.. alignment.History],
            Evaluations = alignment.History.Sum(round => round.Evaluations),
            Timings = new(0, 0),
            Command = [],
            ProgramVersion = Release.Version,
        };

    private static double[][]? QuadraticOf(Pose pose) =>
        pose is { IsBent: true, Bend: var (xx, xy, yy) }
            ?
            [
                [xx.X, xy.X, yy.X],
                [xx.Y, xy.Y, yy.Y],
            ]
            : null;
}

/// <summary>An input file. Size and VoxelToWorld (always 4x4) are null for a point set.</summary>
internal sealed record InputRecord(string Path, string Sha256, string Space, int[]? Size = null, double[][]? VoxelToWorld = null)
{
    public const string Ras = "ras",
        Pixels = "pixels";

    public Grid? ToGrid() =>
        Size is null || VoxelToWorld is null ? null : new(Size[0], Size[1], Size[2], Affine.FromMatrix(VoxelToWorld));
}

internal sealed record ScoreRecord(string Metric, double Value, double Overlap, double Sharpness);

internal sealed record RivalRecord(double Strength, double Distance, double Degrees, double[][] FixedToMoving);

internal sealed record Timings(double LoadSeconds, double SearchSeconds);
