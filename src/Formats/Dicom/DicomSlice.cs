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

/// <summary>One frame of a file, or one tile of a mosaic, with what its own header says of it.</summary>
internal sealed record DicomSlice(DicomFile File, PixelLayout Layout, int Frame, SlicePlane Plane)
{
    /// <summary>Its part of the frame.</summary>
    public (int Left, int Top, int Width, int Height) Tile { get; init; } = (0, 0, Layout.Columns, Layout.Rows);

    /// <summary>False if the header gives no position or orientation, and the plane is a guess.</summary>
    public bool IsPlaced { get; init; }

    public double Thickness { get; init; }

    public double Slope { get; init; } = 1;

    public double Intercept { get; init; }

    /// <summary>Slices of one series that differ in these are different images.</summary>
    public (double Echo, string Component) Contrast { get; init; }

    /// <summary>A segmentation's frames hold one segment each, and may leave out empty slices.</summary>
    public int? Segment { get; init; }

    /// <summary>Orders the slices at one place into volumes.</summary>
    public (double, double, double, double, double, int) Time { get; init; }
}
