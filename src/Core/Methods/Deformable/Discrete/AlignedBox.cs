using MedReg.Core.Geometry;
using MedReg.Core.Imaging;

namespace MedReg.Core.Methods.Deformable.Discrete;

/// <summary>A box along a scan's voxel axes, in its world.</summary>
/// <param name="Axes">The unit vectors of the axes.</param>
/// <param name="Centre">In the world.</param>
/// <param name="Sides">Along the axes.</param>
/// <param name="Dimensions">2 or 3.</param>
internal sealed record AlignedBox(Affine Axes, Vec3 Centre, Vec3 Sides, int Dimensions)
{
    /// <summary>Its volume, or its area in 2-D.</summary>
    public double Size => Sides.X * Sides.Y * (Dimensions == 2 ? 1 : Sides.Z);

    /// <summary>The least box around some of the scan's foreground cells, given by their centres.</summary>
    public static AlignedBox Around(Scan scan, Vec3[] cells)
    {
        var map = scan.Grid.VoxelToWorld;
        var axes = new Affine(map.X.Normalised(), map.Y.Normalised(), map.Z.Normalised(), default);
        var toAxes = axes.Inverse();
        Vec3 low = toAxes.Apply(cells[0]),
            high = low;
        foreach (var cell in cells)
        {
            var (x, y, z) = toAxes.Apply(cell);
            low = new(Math.Min(low.X, x), Math.Min(low.Y, y), Math.Min(low.Z, z));
            high = new(Math.Max(high.X, x), Math.Max(high.Y, y), Math.Max(high.Z, z));
        }
        return new(axes, axes.Apply((low + high) / 2), high - low + scan.Foreground.Grid.Spacing, scan.Grid.Dimensions);
    }

    /// <summary>A centred grid of cubes, with at least two along each axis, that reaches a little beyond the box.</summary>
    public Grid Covering(double spacing)
    {
        int Count(int axis) => axis < Dimensions ? Math.Max(2, (int)Math.Ceiling(Sides[axis] / spacing + 0.5)) : 1;
        var middle = new Vec3(Count(0) - 1, Count(1) - 1, Count(2) - 1) / 2;
        return new(Count(0), Count(1), Count(2), (Axes * Affine.Scaling(spacing, Dimensions)).Pinned(middle, Centre));
    }
}
