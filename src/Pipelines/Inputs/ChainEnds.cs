using MedReg.Formats.Images;
using MedReg.Formats.Stored;

namespace MedReg.Pipelines.Inputs;

/// <summary>The images that the user names at the two ends of a chain, in the direction in which an image travels.</summary>
/// <param name="Source">The image from which it travels.</param>
/// <param name="Reference">The image onto whose grid it is resampled.</param>
internal sealed record ChainEnds(string? Source = null, string? Reference = null)
{
    /// <summary>The image that is resampled. For another tool's file it stands in for a missing source.</summary>
    public InputSource? Image { get; init; }

    /// <summary>The dimensions to assume if no grid states them.</summary>
    public int Dimensions { get; init; } = 3;

    public string[] Paths => [.. new[] { Source, Reference }.OfType<string>()];

    /// <summary>Reads an image's header. One that states no spacing takes it from the input that was registered.</summary>
    public static InputRecord? Read(string? path, InputRecord? registered, ImageChoice? choice = null)
    {
        if (path is null)
            return null;
        choice = (choice ?? ImageChoice.Default) with
        {
            Spacing = registered?.Spacing,
            KeepsPages = registered?.Dimensions() == 2,
            Volume = null,
            InBoxes = true,
        };
        var record = ImageReader.Open(path, choice).RecordAs(path, sha256: "");
        return record.Spacing is not null && PictureWorlds.IsRescaled(record, registered!)
            ? record with
            {
                VoxelToWorld = PictureWorlds.Rescaled(registered!, record).VoxelToWorld.ToMatrix(3),
            }
            : record;
    }
}
