using MedReg.Core.Geometry;
using MedReg.Formats.Images;

namespace MedReg.Formats.Dicom;

/// <summary>The grid on which the contours of a structure set are filled.</summary>
/// <param name="Grid">Its slices are parallel to the contours.</param>
/// <param name="Planes">
/// The z, in its voxels, of each plane on which contours may lie. They differ from its slices if uneven.
/// </param>
/// <param name="Files">The files of the images that the contours were drawn on; empty if those were not found.</param>
internal sealed record ContourGrid(Grid Grid, double[] Planes, string[] Files)
{
    /// <summary>Without the images, pixels have this size in mm, or the size that gives a side so many pixels.</summary>
    private const double FinestPixel = 0.25,
        MostPixels = 1024;

    /// <summary>Contours nearer than this, in mm, lie in one plane.</summary>
    private const double SamePlane = 0.1;

    /// <summary>
    /// The grid of the referenced series, if it lies beside the file or in a neighbouring folder, and fits the contours.
    /// </summary>
    public static ContourGrid? OfImages(DicomFile file, Vec3[][] contours, ImageChoice choice)
    {
        var uids = file
            .Header.Items(DicomTag.ReferencedFrameOfReferenceSequence)
            .SelectMany(frame => frame.Items(DicomTag.RtReferencedStudySequence))
            .SelectMany(study => study.Items(DicomTag.RtReferencedSeriesSequence))
            .Select(series => series.Text(DicomTag.SeriesInstanceUid))
            .Where(uid => uid != "")
            .ToHashSet();
        string folder = Path.GetDirectoryName(Path.GetFullPath(file.Path))!;
        string?[] folders = choice.SelfContained || uids.Count == 0 ? [] : [folder, Path.GetDirectoryName(folder)];
        foreach (var stack in folders.OfType<string>().Select(place => StackIn(place, uids, choice)).OfType<SliceStack>())
        {
            var toVoxel = stack.Grid.VoxelToWorld.Inverse();
            bool Fits(Vec3[] contour) =>
                Array.ConvertAll(contour, point => toVoxel.Apply(point).Z) is var heights
                && heights.Max() - heights.Min() < 0.5
                && Math.Abs(heights[0] - (stack.Grid.Depth - 1) / 2.0) <= stack.Grid.Depth / 2.0;
            if (Array.TrueForAll(contours, Fits))
                return new(
                    stack.Grid,
                    Array.ConvertAll(stack.Corners, corner => toVoxel.Apply(corner).Z),
                    [.. stack.Places.Select(place => place[0].File.Path).Distinct()]
                );
        }
        return null;
    }

    /// <summary>A fine grid around the contours, with an empty slice beyond each end.</summary>
    public static ContourGrid Around(Vec3[][] contours)
    {
        var normal = contours.Select(AreaOf).MaxBy(area => area.Length).Normalised();
        normal = normal.IsFinite
            ? normal * Math.Sign(normal[Enumerable.Range(0, 3).MaxBy(axis => Math.Abs(normal[axis]))])
            : Vec3.Axis(2);
        var guide = Vec3.Axis(Math.Abs(normal.X) < 0.9 ? 0 : 1);
        var across = (guide - normal * guide.Dot(normal)).Normalised();
        var axes = new Affine(across, normal.Cross(across), normal, default);
        Vec3[] points = [.. contours.SelectMany(contour => contour).Select(axes.Transposed().Apply)];
        Vec3 least = new(points.Min(p => p.X), points.Min(p => p.Y), points.Min(p => p.Z)),
            extent = new Vec3(points.Max(p => p.X), points.Max(p => p.Y), points.Max(p => p.Z)) - least;
        double[] heights = [.. contours.Select(contour => contour[0].Dot(normal)).Order()];
        double[] gaps = [.. heights.Zip(heights[1..], (below, above) => above - below).Where(gap => gap > SamePlane).Order()];
        double pixel = Math.Max(FinestPixel, Math.Max(extent.X, extent.Y) / MostPixels),
            step = gaps.Length == 0 ? 1 : extent.Z / Math.Round(extent.Z / gaps[gaps.Length / 2]);
        var spacing = new Vec3(pixel, pixel, step);
        long Size(int axis) => (long)Math.Round(extent[axis] / spacing[axis]) + 3;
        var grid = ImageFile.CheckedGrid(
            Size(0),
            Size(1),
            Size(2),
            axes * (Affine.Scaling(pixel, pixel, step) with { Shift = least - spacing })
        );
        return new(grid, [.. Enumerable.Range(0, grid.Depth).Select(z => (double)z)], []);
    }

    /// <summary>Twice the vector area of a polygon, which is normal to it.</summary>
    public static Vec3 AreaOf(Vec3[] contour) =>
        contour
            .Zip(contour[1..], (a, b) => (a - contour[0]).Cross(b - contour[0]))
            .Aggregate(default(Vec3), (sum, part) => sum + part);

    public int NearestPlane(double z) => Enumerable.Range(0, Planes.Length).MinBy(i => Math.Abs(Planes[i] - z));

    /// <summary>Null also if the folder cannot be searched, or lies outside the folders that are allowed.</summary>
    private static SliceStack? StackIn(string folder, HashSet<string> uids, ImageChoice choice)
    {
        try
        {
            var files = DicomFolder.Headers(DicomFolder.FilesIn(folder, depth: 1, choice));
            return
                DicomSeries
                    .Of(files.Where(file => uids.Contains(DicomSeries.KeyOf(file).Uid)))
                    .MaxBy(series => series.Slices.Length)
                    is { Slices.Length: > 1 } largest
                ? new(largest.Slices)
                : null;
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
