using System.Text.Json;
using System.Text.Json.Serialization;
using MedReg.Core.Geometry;
using MedReg.Formats.Images;

namespace MedReg.Formats.Stored;

/// <summary>Reads and writes result.json.</summary>
internal static class ResultFile
{
    public const string Name = "result.json";

    public static void Write(Stream stream, ResultRecord result)
    {
        stream.Write(JsonSerializer.SerializeToUtf8Bytes(result, ResultWriting.Default.ResultRecord));
        stream.WriteByte((byte)'\n');
    }

    public static void Write(Stream stream, MosaicRecord mosaic) =>
        stream.Write(JsonSerializer.SerializeToUtf8Bytes(mosaic, ResultWriting.Default.MosaicRecord));

    /// <summary>Resolves a results folder to its series.json or result.json.</summary>
    public static string Locate(string path)
    {
        if (!Directory.Exists(path))
            return path;
        string series = Path.Combine(path, GroupRecord.SeriesName);
        return File.Exists(series) ? series : Path.Combine(path, Name);
    }

    public static MosaicRecord ReadMosaic(string path) =>
        VersionedJson.Read(path, "a medreg mosaic", MosaicRecord.CurrentVersion, ResultJson.Default.MosaicRecord)
            is { Views: not null, Reasons: not null } mosaic
            ? mosaic
            : throw new BadInputException($"{path}: this is not a medreg mosaic");

    /// <summary>Reads the record and, if it is deformable, its field.</summary>
    public static ResultRecord ReadWhole(string path)
    {
        var result = Read(path);
        return result.Deformation is null ? result : result with { Deformation = DeformationFile.Load(result.Deformation, path) };
    }

    /// <summary>Reads the record without its field.</summary>
    public static ResultRecord Read(string path)
    {
        var result = VersionedJson.Read(path, "a medreg result", ResultRecord.SectionVersion, ResultJson.Default.ResultRecord);
        if (!IsTransform(result.Matrix()))
            throw new BadInputException($"{path}: fixedToMoving is not an invertible 3 x 3 or 4 x 4 matrix");
        if (result.Quadratic is not (null or [{ Length: 3 }, { Length: 3 }]))
            throw new BadInputException($"{path}: quadratic is not two rows of three");
        bool differInDimensions = (result.Fixed.Size, result.Moving.Size) is ([_, _, 1], [_, _, > 1]) or ([_, _, > 1], [_, _, 1]);
        if (result.Plane is not null && !(differInDimensions && result.Dimensions() == 3))
            throw new BadInputException($"{path}: it has a plane, but is not the result of a section and a volume");
        var field = result.Deformation;
        if (field is not null)
            DeformationFile.Check(field, path);
        return
            IsSound(result.Fixed)
            && IsSound(result.Moving)
            && IsSound(new("", "", "", field?.Size, field?.VoxelToWorld))
            && (field is null || Grid.Allows(field.Size[0], field.Size[1], field.Size[2]))
            ? result
            : throw new BadInputException($"{path}: a grid in it is impossible");
    }

    public static bool IsTransform(double[][]? rows) =>
        (IsSquare(rows, 3) || IsSquare(rows, 4)) && Affine.FromMatrix(rows!).IsInvertible;

    public static bool IsSound(InputRecord input) =>
        input.Size is null
        || (
            input.Size is [var width, var height, var depth]
            && Grid.AllowsInBoxes(width, height, depth)
            && IsSquare(input.VoxelToWorld, 4)
            && input.ToGrid()!.VoxelToWorld.IsInvertible
            && (input.Spacing is null || GivenSpacing.IsSound(input.Spacing))
            && input.Readings?.All(reading => reading?.IsSound() == true) != false
        );

    private static bool IsSquare(double[]?[]? rows, int size) =>
        rows?.Length == size && Array.TrueForAll(rows, row => row?.Length == size);
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, RespectNullableAnnotations = true)]
[JsonSerializable(typeof(ResultRecord))]
[JsonSerializable(typeof(MosaicRecord))]
internal sealed partial class ResultJson : JsonSerializerContext;

/// <summary>A serialisation-only context starts much faster than a full one, and every run writes a result.</summary>
[JsonSourceGenerationOptions(
    WriteIndented = true,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    GenerationMode = JsonSourceGenerationMode.Serialization
)]
[JsonSerializable(typeof(ResultRecord))]
[JsonSerializable(typeof(MosaicRecord))]
internal sealed partial class ResultWriting : JsonSerializerContext;
