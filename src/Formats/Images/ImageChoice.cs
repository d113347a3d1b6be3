using MedReg.Formats.Files;

namespace MedReg.Formats.Images;

/// <summary>Which part of a file or folder to read.</summary>
internal sealed record ImageChoice
{
    public const string AllChannels = "all";

    public const string VolumeHelp = "One volume of a 4-D series, from 0.",
        SeriesHelp = "One series of a DICOM folder, by number or name; or one channel or time of a TIFF stack, from 0.";

    public static readonly string[] Channels = ["grey", "red", "green", "blue"];

    public static ImageChoice Default { get; } = new();

    /// <summary>One volume of a 4-D series, from 0.</summary>
    public int? Volume { get; init; }

    /// <summary>One series of a DICOM folder, by number or by its listed name; or one channel or time of a TIFF stack.</summary>
    public string? Series { get; init; }

    /// <summary>One of <see cref="Channels"/>, or <see cref="AllChannels"/> for a volume each. Null means grey.</summary>
    public string? Channel { get; init; }

    /// <summary>A <see cref="GivenSpacing"/>. Unless it has two numbers, it makes a TIFF's pages a volume.</summary>
    public double[]? Spacing { get; init; }

    /// <summary>The prefix of the volume and series flags that messages suggest; null if there are no such flags.</summary>
    public string? FlagPrefix { get; init; }

    /// <summary>Whether the pages of a TIFF stay separate pictures, even if they are a stack with a voxel size.</summary>
    public bool KeepsPages { get; init; }

    /// <summary>Whether a picture with a palette gives its indices, and not their colours.</summary>
    public bool KeepsIndices { get; init; }

    /// <summary>Whether the caller can work box by box, and so accepts an image that does not fit in memory.</summary>
    public bool InBoxes { get; init; }

    /// <summary>For uploads: refuses any file that refers to another.</summary>
    public bool SelfContained { get; init; }

    /// <summary>For paths from a client: refuses an image of which any file lies elsewhere.</summary>
    public SharedFolders? Within { get; init; }
}
