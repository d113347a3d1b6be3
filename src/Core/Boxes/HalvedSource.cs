using MedReg.Core.Geometry;
using MedReg.Core.Imaging;

namespace MedReg.Core.Boxes;

/// <summary>The next level of a pyramid, in which a voxel is the mean of two along each of the finest axes.</summary>
internal sealed class HalvedSource : BoxSource
{
    /// <summary>A shorter axis is kept, so that a volume stays one.</summary>
    private const int LeastHalved = 4;

    private readonly BoxSource source;
    private readonly VoxelBox factors;
    private readonly bool isLabels;

    /// <param name="source">The finer level.</param>
    /// <param name="isLabels">Whether to take the first voxel in place of the mean.</param>
    public HalvedSource(BoxSource source, bool isLabels = false)
        : base(GridOf(source.Grid), source.Stored) =>
        (this.source, factors, this.isLabels) = (source, FactorsOf(source.Grid), isLabels);

    public static Grid GridOf(Grid grid)
    {
        var (_, _, _, x, y, z) = FactorsOf(grid);
        var toFiner = Affine.Scaling(x, y, z) with { Shift = new Vec3(x - 1, y - 1, z - 1) / 2 };
        return new((grid.Width + x - 1) / x, (grid.Height + y - 1) / y, (grid.Depth + z - 1) / z, grid.VoxelToWorld * toFiner);
    }

    public override void Read(VoxelBox box, Voxels into)
    {
        foreach (var piece in box.Tiles(VoxelBox.SizeFor(Grid, cube: 64, square: 256)).Select(box.Within))
        {
            var (x, y, z) = (factors.Width, factors.Height, factors.Depth);
            var finer = new VoxelBox(
                x * piece.X,
                y * piece.Y,
                z * piece.Z,
                x * piece.Width,
                y * piece.Height,
                z * piece.Depth
            ).Within(source.Whole);
            VoxelBox.Copy(Halve(source.Read(finer).Voxels, finer).Voxels, piece, into, box);
        }
    }

    /// <summary>Halves a box of the finer level that begins at even coordinates. A last odd voxel counts twice.</summary>
    public (Voxels Voxels, VoxelBox Box) Halve(Voxels finer, VoxelBox box)
    {
        var (x, y, z) = (factors.Width, factors.Height, factors.Depth);
        var half = new VoxelBox(
            box.X / x,
            box.Y / y,
            box.Z / z,
            (box.Width + x - 1) / x,
            (box.Height + y - 1) / y,
            (box.Depth + z - 1) / z
        );
        var voxels = Voxels.Allocate(finer.Type, half.Count);
        double[] row = new double[box.Width + 1],
            sums = new double[half.Width];
        var (rows, partner) = isLabels ? (1, 0) : (y * z, x - 1);
        for (int line = 0; line < half.Height * half.Depth; line++)
        {
            Array.Clear(sums);
            for (int k = 0; k < rows; k++)
            {
                int fromY = Math.Min(line % half.Height * y + k % y, box.Height - 1),
                    fromZ = Math.Min(line / half.Height * z + k / y, box.Depth - 1);
                finer.Read(box.Width * (fromY + box.Height * fromZ), row.AsSpan(0, box.Width));
                row[^1] = row[^2];
                double weight = 0.5 / rows;
                for (int i = 0; i < sums.Length; i++)
                    sums[i] += weight * (row[x * i] + row[x * i + partner]);
            }
            voxels.Write(line * half.Width, sums);
        }
        return (voxels, half);
    }

    /// <summary>An axis is halved unless that would make the voxels less like cubes.</summary>
    private static VoxelBox FactorsOf(Grid grid)
    {
        double finest = Enumerable
            .Range(0, 3)
            .Min(axis => grid.Size(axis) >= LeastHalved ? grid.Spacing[axis] : double.PositiveInfinity);
        int Factor(int axis) => grid.Size(axis) >= LeastHalved && grid.Spacing[axis] < Math.Sqrt(2) * finest ? 2 : 1;
        return VoxelBox.Sized(Factor(0), Factor(1), Factor(2));
    }
}
