using System.Text.Json;
using System.Text.Json.Serialization;
using MedReg.Formats.Stored;

namespace MedReg.Formats.Images;

/// <summary>The meaning of an image's values, where it affects resampling.</summary>
internal enum ValueKind
{
    Plain,

    /// <summary>Label indices, which must not be interpolated.</summary>
    Labels,

    /// <summary>Red, green, blue and perhaps opacity.</summary>
    Colour,

    /// <summary>Vectors or tensors, which a transform should also rotate.</summary>
    Vectors,
}

/// <summary>NIfTI's intent fields, which describe the values: for example, a t statistic and its degrees of freedom.</summary>
internal sealed record Intent(int Code, double[] Parameters, string Name);

/// <summary>NIfTI's slice timing fields, which are invalid after resampling.</summary>
internal sealed record SliceTiming(int DimInfo, int Code, int First, int Last, double Seconds);

/// <summary>Metadata other than voxels and geometry, which is carried over to the outputs.</summary>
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

    /// <summary>NIfTI's sform or qform code, such as 4 for MNI; 0 if there is none.</summary>
    public int SpaceCode { get; init; }

    /// <summary>The <see cref="GivenSpacing"/> that its grid was made from; null if none was.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[]? Spacing { get; init; }

    public Intent? Intent { get; init; }

    public SliceTiming? Slices { get; init; }

    public string Description { get; init; } = "";

    /// <summary>The geometry as read by other tools, where it differs from medreg's.</summary>
    public ReadingRecord[] Readings { get; init; } = [];

    /// <summary>The traits of a single volume or channel of this image.</summary>
    public ImageTraits OfOneVolume() =>
        this with
        {
            Kind = Kind == ValueKind.Labels ? Kind : ValueKind.Plain,
            Intent = Kind == ValueKind.Vectors || Kind == ValueKind.Colour ? null : Intent,
            ExtraSizes = null,
            HasComponents = false,
        };

    /// <summary>Takes the space code of <paramref name="target"/>, and drops the slice timing if resampled.</summary>
    public ImageTraits In(InputRecord target, bool resampled) =>
        this with
        {
            SpaceCode = target.SpaceCode ?? 0,
            Slices = resampled ? null : Slices,
        };

    /// <summary>Removes free text, which must not be sent to workers.</summary>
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
                && (traits.Spacing is null || GivenSpacing.IsSound(traits.Spacing))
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
