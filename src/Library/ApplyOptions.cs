namespace MedReg;

/// <summary>How a <see cref="ChainedTransform"/> resamples an image file. The names are those of medreg apply.</summary>
public sealed class ApplyOptions
{
    /// <summary>nearest, linear, cubic, sinc or label. Null selects label for a label map, and otherwise linear.</summary>
    public string? Interpolation { get; init; }

    /// <summary>The output's voxel size: one number, or one for each axis. Null keeps the grid.</summary>
    public IReadOnlyList<double>? Spacing { get; init; }

    /// <summary>The output's data type, such as int16 or float32. Null keeps the image's.</summary>
    public string? Type { get; init; }

    /// <summary>The value outside the image. Null for its background.</summary>
    public double? Fill { get; init; }

    /// <summary>
    /// Whether to smooth before sampling more coarsely. Null does so if a reference or a spacing changes the grid.
    /// </summary>
    public bool? Antialias { get; init; }

    /// <summary>Whether to change only the header, and leave the voxels as they are.</summary>
    public bool HeaderOnly { get; init; }

    /// <summary>itk, fsl or mrtrix, if the image holds vectors in that tool's axes. They are then rotated.</summary>
    public string? Vectors { get; init; }

    /// <summary>itk, fsl or mrtrix, if the image holds tensors as that tool stores them. They are then rotated.</summary>
    public string? Tensors { get; init; }

    /// <summary>A file of diffusion directions in FSL's format. They are rotated, and written beside the output.</summary>
    public string? BVectors { get; init; }

    /// <summary>One series of a DICOM folder, by number or name.</summary>
    public string? Series { get; init; }
}
