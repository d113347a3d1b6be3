using System.Text.Json;
using System.Text.Json.Serialization;
using MedReg.Formats.Stored;

namespace MedReg.Formats.Images;

/// <summary>What an image's numbers stand for, where that changes how they may be moved.</summary>
internal enum ValueKind
{
    Plain,

    /// <summary>They are names, and must not be blended.</summary>
    Labels,

    /// <summary>Red, green, blue and perhaps opacity.</summary>
    Colour,

    /// <summary>They have directions, which a transform would have to turn.</summary>
    Vectors,
}

/// <summary>NIfTI's statement of what the values are, such as a t statistic and its degrees of freedom.</summary>
internal sealed record Intent(int Code, double[] Parameters, string Name);

/// <summary>NIfTI's record of how the slices were acquired, which holds only as long as the voxels are not resampled.</summary>
internal sealed record SliceTiming(int DimInfo, int Code, int First, int Last, double Seconds);

/// <summary>What a file says beyond its voxels and their place, so that an output can say it again.</summary>
internal sealed record ImageTraits
{
    public static ImageTraits None { get; } = new();

    public ValueKind Kind { get; init; }

    /// <summary>
    /// The sizes of the fourth to seventh axes; null if the volumes are a plain list, or one pixel's components.
    /// </summary>
    public int[]? ExtraSizes { get; init; }

    /// <summary>Whether its volumes are the components of each voxel, and not a series.</summary>
    public bool HasComponents { get; init; }

    /// <summary>Red, green, blue and opacity for each index.</summary>
    public byte[]? Palette { get; init; }

    /// <summary>NIfTI's code for its world, such as 4 for MNI; 0 if it has none.</summary>
    public int SpaceCode { get; init; }

    public Intent? Intent { get; init; }

    public SliceTiming? Slices { get; init; }

    public string Description { get; init; } = "";

    /// <summary>Of the tools that place it otherwise than medreg does.</summary>
    public ReadingRecord[] Readings { get; init; } = [];

    /// <summary>For one of its volumes or channels.</summary>
    public ImageTraits OfOneVolume() =>
        this with
        {
            Kind = Kind == ValueKind.Labels ? Kind : ValueKind.Plain,
            Intent = Kind == ValueKind.Vectors || Kind == ValueKind.Colour ? null : Intent,
            ExtraSizes = null,
            HasComponents = false,
        };

    /// <summary>For a worker, which is to see no header text.</summary>
    public ImageTraits WithoutText() =>
        this with
        {
            Description = "",
            Intent = Intent is null ? null : Intent with { Name = "" },
        };

    public string ToJson() => JsonSerializer.Serialize(this, TraitsJson.Default.ImageTraits);

    public static ImageTraits Parse(string json)
    {
        try
        {
            var traits = JsonSerializer.Deserialize(json, TraitsJson.Default.ImageTraits);
            bool isSound =
                traits is { Description: not null, Readings: not null, Intent: null or { Parameters.Length: 3 } }
                && traits.Readings.All(reading => reading?.IsSound() == true && ToolCaveats.AreOwnIn(reading));
            return isSound ? traits! : throw new JsonException();
        }
        catch (JsonException error)
        {
            throw new BadInputException("medreg's own note in its header is damaged", error);
        }
    }
}

[JsonSourceGenerationOptions(
    RespectNullableAnnotations = true,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals
)]
[JsonSerializable(typeof(ImageTraits))]
internal sealed partial class TraitsJson : JsonSerializerContext;
