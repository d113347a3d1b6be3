using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Transforms;

namespace MedReg.Reports;

/// <summary>A rectangle in the fixed world, with what lies at its left and right sides.</summary>
internal sealed record ViewPlane(string Name, string Left, string Right, int Width, int Height, Affine PixelToWorld)
{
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

    /// <summary>The volume as the pose lays it into this plane; NaN outside it.</summary>
    public Slice Cut(Volume volume, ITransform pose)
    {
        var toVoxel = volume.Grid.VoxelToWorld.Inverse();
        var values = new double[Width * Height];
        for (int i = 0; i < values.Length; i++)
        {
            var voxel = toVoxel.Apply(pose.Apply(PixelToWorld.Apply(new(i % Width, i / Width, 0))));
            values[i] = volume.Grid.Contains(voxel) ? volume.At(voxel) : double.NaN;
        }
        return new(Width, Height, values);
    }
}
