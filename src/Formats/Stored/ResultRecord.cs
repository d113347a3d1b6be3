using System.Text.Json.Serialization;
using MedReg.Core.Geometry;
using MedReg.Core.Numerics;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;
using MedReg.Core.Verdict;

namespace MedReg.Formats.Stored;

/// <summary>
/// The content of result.json; docs/results.md describes each field. Like every record in this folder it contains no internal
/// type, so that only a change here can change a file. Fields may be added, never changed.
/// </summary>
internal sealed record ResultRecord
{
    /// <summary>A result has the lowest version that holds it, so older releases refuse only what they would misread.</summary>
    public const int LinearVersion = 1,
        DeformableVersion = 2,
        SectionVersion = 3;

    public const string Ok = "ok",
        Doubtful = "doubtful";

    public required int FormatVersion { get; init; }

    /// <summary>Null if there is a <see cref="Deformation"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[][]? FixedToMoving { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DeformationRecord? Deformation { get; init; }

    /// <summary>For a quadratic transform, what is added to x and to y: the factors of x^2, x y and y^2.</summary>
    public double[][]? Quadratic { get; init; }

    public required string Verdict { get; init; }

    public required string[] Reasons { get; init; }

    /// <summary>One for each reason. Like the next three, null in results of release 1.0.</summary>
    public string[]? ReasonCodes { get; init; }

    public string[]? Notes { get; init; }

    /// <summary>In world units.</summary>
    public double? EstimatedError { get; init; }

    public ConfidenceRecord? Confidence { get; init; }

    public required string[] Warnings { get; init; }

    public required InputRecord Fixed { get; init; }

    public required InputRecord Moving { get; init; }

    public InputRecord? FixedMask { get; init; }

    public InputRecord? MovingMask { get; init; }

    /// <summary>Only for a 2-D/3-D registration.</summary>
    public CArmRecord? Geometry { get; init; }

    public InputRecord? Prior { get; init; }

    public required double[][] Initial { get; init; }

    public required OptionsRecord Options { get; init; }

    public required LevelRecord[] Levels { get; init; }

    public required ScoreRecord Score { get; init; }

    public required RivalRecord[] Rivals { get; init; }

    public required RoundRecord[] Rounds { get; init; }

    public required long Evaluations { get; init; }

    public required TimingsRecord Timings { get; init; }

    public required string[] Command { get; init; }

    public required string ProgramVersion { get; init; }

    /// <summary>Only for point sets.</summary>
    public MatchesRecord? Matches { get; init; }

    /// <summary>Only for a section of a stack.</summary>
    public SectionRecord? Section { get; init; }

    /// <summary>Only for a section in a volume, in either order.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public PlaneRecord? Plane { get; init; }

    /// <summary>The other files that were written with it, by name. Null in results of release 1.0.</summary>
    public string[]? Files { get; init; }

    public static string VerdictOf(string[] reasons) => reasons.Length == 0 ? Ok : Doubtful;

    public int Dimensions() => Matrix().Length - 1;

    /// <summary>The affine part.</summary>
    public double[][] Matrix() => Deformation?.Affine ?? FixedToMoving ?? [];

    /// <summary>Without any deformation.</summary>
    public Pose ToPose()
    {
        var terms = Quadratic is [var x, var y] ? QuadraticTerms.FromFactors([x[0], y[0], x[1], y[1], x[2], y[2]]) : default;
        return new(Affine.FromMatrix(Matrix()), terms);
    }

    /// <summary>The whole transform. A deformable result must come from <see cref="ResultFile.ReadWhole"/>.</summary>
    public ITransform ToTransform()
    {
        if (Deformation is null)
            return ToPose();
        var field = DeformationFile.Decode(Deformation);
        // A section's field lies in its plane and leads to the volume, whichever of the two is fixed.
        return HasMovingSection()
            ? new TransformChain(ToPose(), field.Inverse(default))
            : new TransformChain([.. Deformation.Refinement?.Content!.Fields ?? [], field, ToPose()]);
    }

    public bool HasMovingSection() => Plane is not null && Moving.Size is [_, _, 1];

    public Mapping ToMapping() => new(ToTransform(), Dimensions(), Fixed.ToGrid(), Moving.ToGrid());

    public ResultRecord WithPose(Pose pose)
    {
        var (xx, xy, yy) = pose.QuadraticTerms;
        double[] alongX = [xx.X, xy.X, yy.X];
        double[] alongY = [xx.Y, xy.Y, yy.Y];
        return this with
        {
            FixedToMoving = pose.Affine.ToMatrix(Dimensions()),
            Quadratic = pose.IsQuadratic ? [alongX, alongY] : null,
        };
    }
}

/// <summary>An input file. Size and VoxelToWorld (always 4x4) are null for a point set.</summary>
internal sealed record InputRecord(string Path, string Sha256, string Space, int[]? Size = null, double[][]? VoxelToWorld = null)
{
    public const string Ras = "ras",
        Pixels = "pixels";

    public const string Millimetres = "mm";

    /// <summary>NIfTI's code for the world space. Like the next two, null if absent, and in results of release 1.0.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? SpaceCode { get; init; }

    /// <summary>The image's background value.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Background { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ReadingRecord[]? Readings { get; init; }

    /// <summary>The spacing that the user gave, since the file states none. VoxelToWorld includes it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[]? Spacing { get; init; }

    /// <summary>Whether it is a picture, with or without a given spacing.</summary>
    public bool IsPicture() => Space == Pixels || (Spacing is not null && Size is [_, _, 1]);

    /// <summary>Null without a grid.</summary>
    public int? Dimensions() =>
        Size is null ? null
        : Size[2] == 1 ? 2
        : 3;

    /// <summary>The unit of length of its world. A point file does not state one.</summary>
    public string Unit() =>
        Space == Pixels ? Pixels
        : Size is null ? "units"
        : Millimetres;

    public static InputRecord Of(string path, string sha256, string space, Grid grid) =>
        new(path, sha256, space, [grid.Width, grid.Height, grid.Depth], grid.VoxelToWorld.ToMatrix(3));

    public Grid? ToGrid() =>
        Size is null || VoxelToWorld is null ? null : new(Size[0], Size[1], Size[2], Affine.FromMatrix(VoxelToWorld));
}

/// <param name="Number">The section's index in the stack, from 0.</param>
/// <param name="Count">The number of sections in the stack.</param>
/// <param name="Failed">The sections that have no result.</param>
/// <param name="StackSha256">The hash of the hashes of the stack's files.</param>
internal sealed record SectionRecord(int Number, int Count, int[] Failed, string StackSha256)
{
    /// <summary>Combines the hashes of the sections' files.</summary>
    public static string HashOf(IEnumerable<string> sections) => Fingerprints.Of(string.Join(' ', sections));
}

internal sealed record ConfidenceRecord(double Risk, double Lead, int Confirmations, int Islands, bool Capped)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? ConfirmedByInitial { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? Converged { get; init; }
}

internal sealed record ScoreRecord(string Metric, double Value, double Overlap, double Sharpness);

internal sealed record RivalRecord(double Strength, double Distance, double Degrees, double[][] FixedToMoving)
{
    public static RivalRecord Of(Rival rival, int dimensions) =>
        new(rival.Strength, rival.Distance, rival.Degrees, rival.Pose.Affine.ToMatrix(dimensions));
}

internal sealed record RoundRecord(int Level, double Spacing, double Best, double RunnerUp, int Candidates, long Evaluations)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? Converged { get; init; }

    public static RoundRecord Of(RoundSummary round) =>
        new(round.Level, round.Spacing, round.Best, round.RunnerUp, round.Candidates, round.Evaluations)
        {
            Converged = round.Converged,
        };

    public RoundSummary ToSummary() => new(Level, Spacing, Best, RunnerUp, Candidates, Evaluations) { Converged = Converged };
}

internal sealed record TimingsRecord(double LoadSeconds, double SearchSeconds);
