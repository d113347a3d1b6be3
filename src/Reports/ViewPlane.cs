using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Transforms;

namespace MedReg.Reports;

/// <summary>A rectangle in the fixed world, with what lies at its left and right sides.</summary>
internal sealed record ViewPlane(string Name, string Left, string Right, int Width, int Height, Affine PixelToWorld)
{
    /// <summary>More pixels to a voxel show nothing more, so a coarse image is drawn small and the browser enlarges it.</summary>
    private const double MostPixelsPerVoxel = 3.5;

    /// <summary>On the page, in CSS pixels.</summary>
    public int ShownWidth { get; init; } = Width;

    /// <summary>Axial, coronal and sagittal through the content's centre; a picture has only itself.</summary>
    public static ViewPlane[] For(Scan scan, int volumeSide = 330, int pictureSide = 500)
    {
        var grid = scan.Grid;
        if (grid.Dimensions == 2)
        {
            double across = grid.Width * grid.Spacing.X,
                down = grid.Height * grid.Spacing.Y,
                zoom = pictureSide / Math.Max(across, down);
            var view = grid.Resized(Math.Max(1, (int)(across * zoom)), Math.Max(1, (int)(down * zoom)), 1);
            return [new("Picture", "", "", view.Width, view.Height, view.VoxelToWorld)];
        }
        var body = scan.Foreground.Body;
        var centre = body.Extent.Centre;
        double reach = body.Points.Max(point =>
            Math.Max(Math.Abs(point.X - centre.X), Math.Max(Math.Abs(point.Y - centre.Y), Math.Abs(point.Z - centre.Z)))
        );
        double pixel = 2.15 * Math.Max(reach, body.Radius) / volumeSide;
        ViewPlane Plane(string name, string left, string right, int across, int up) =>
            new(
                name,
                left,
                right,
                volumeSide,
                volumeSide,
                new Affine(Vec3.Axis(across) * pixel, Vec3.Axis(up) * -pixel, default, default).Pinned(
                    new(volumeSide / 2.0, volumeSide / 2.0, 0),
                    centre
                )
            );
        return [Plane("Axial", "L", "R", 0, 1), Plane("Coronal", "L", "R", 0, 2), Plane("Sagittal", "P", "A", 1, 2)];
    }

    /// <summary>The same rectangle, with no more pixels than voxels of this size need.</summary>
    public ViewPlane Resolving(double spacing)
    {
        double share = Math.Min(1, MostPixelsPerVoxel * PixelToWorld.X.Length / spacing);
        int Size(int pixels) => Math.Max(Math.Min(pixels, 32), (int)(pixels * share));
        var coarse = new Grid(Width, Height, 1, PixelToWorld).Resized(Size(Width), Size(Height), 1);
        return this with { Width = coarse.Width, Height = coarse.Height, PixelToWorld = coarse.VoxelToWorld };
    }

    /// <summary>The volume as the pose lays it into this plane; NaN outside it.</summary>
    public Slice Cut(Volume volume, ITransform pose)
    {
        var toVoxel = volume.Grid.VoxelToWorld.Inverse();
        var values = new double[Width * Height];
        var direct = pose.AsAffine() is { } linear ? toVoxel * linear * PixelToWorld : (Affine?)null;
        for (int y = 0; y < Height; y++)
        {
            for (int x = 0; x < Width; x++)
            {
                var voxel = direct?.Apply(new(x, y, 0)) ?? toVoxel.Apply(pose.Apply(PixelToWorld.Apply(new(x, y, 0))));
                values[y * Width + x] = volume.Grid.Contains(voxel) ? volume.At(voxel) : double.NaN;
            }
        }
        return new(Width, Height, values);
    }
}
