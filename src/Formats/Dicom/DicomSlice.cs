using MedReg.Core.Geometry;

namespace MedReg.Formats.Dicom;

/// <summary>Where a slice lies, in RAS millimetres.</summary>
/// <param name="Corner">The centre of its first pixel.</param>
/// <param name="Across">The step from one column to the next.</param>
/// <param name="Down">The step from one row to the next.</param>
internal readonly record struct SlicePlane(Vec3 Corner, Vec3 Across, Vec3 Down)
{
    public Vec3 Normal => Across.Cross(Down).Normalised();
}

/// <summary>One frame of a file, or one tile of a mosaic, with its header values.</summary>
internal sealed record DicomSlice(DicomFile File, PixelLayout Layout, int Frame, SlicePlane Plane)
{
    /// <summary>The rectangle that the slice occupies in its frame, in pixels.</summary>
    public (int Left, int Top, int Width, int Height) Tile { get; init; } = (0, 0, Layout.Columns, Layout.Rows);

    /// <summary>False if the header gives no position or orientation, and the plane is a guess.</summary>
    public bool IsPlaced { get; init; }

    public double Thickness { get; init; }

    public double Slope { get; init; } = 1;

    public double Intercept { get; init; }

    /// <summary>The echo and the kind of value, by which a series is split into images.</summary>
    public (double Echo, string Component) Contrast { get; init; }

    /// <summary>The segment number of a segmentation's frame; null for other images.</summary>
    public int? Segment { get; init; }

    /// <summary>The sort key that assigns the slices at one position to volumes.</summary>
    public required SliceOrder Time { get; init; }

    public Weighting? Weighting { get; init; }

    /// <summary>An assumption made while reading its header.</summary>
    public string? Assumption { get; init; }
}
