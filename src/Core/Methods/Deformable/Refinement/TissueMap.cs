using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Deformable.Refinement;

/// <summary>Where a large pair has something to register, as its overviews show. Noise is averaged out in those.</summary>
internal sealed class TissueMap
{
    /// <summary>
    /// The least difference from the background, as a fraction of the window. It keeps tissue far dimmer than the foreground.
    /// </summary>
    private const double LeastContrast = 0.04;

    private readonly Grid grid;
    private readonly Affine toVoxel;
    private readonly bool[] isTissue;

    /// <param name="fixedScan">The fixed overview.</param>
    /// <param name="movingScan">The moving overview.</param>
    /// <param name="transform">From the fixed world to the moving one.</param>
    public TissueMap(Scan fixedScan, Scan movingScan, ITransform transform)
    {
        var own = fixedScan.Grid;
        grid = HalvedSource.GridOf(own);
        toVoxel = grid.VoxelToWorld.Inverse();
        byte[] values = fixedScan.Intensity.Values;
        double background = Background.Of(Image.FromBytes(own, values));
        var differs = new bool[grid.Count];
        var toMap = toVoxel * own.VoxelToWorld;
        for (int i = 0; i < values.Length; i++)
        {
            if (Math.Abs(values[i] - background) > LeastContrast * Volume.Top)
                differs[grid.Nearest(toMap.Apply(own.Voxel(i)))] = true;
        }
        isTissue = new bool[grid.Count];
        Affine toFixed = own.VoxelToWorld.Inverse(),
            toMoving = movingScan.Grid.VoxelToWorld.Inverse();
        Span<int> around = stackalloc int[6];
        for (int i = 0; i < isTissue.Length; i++)
        {
            grid.Neighbours(i, around);
            bool isNear = differs[i];
            foreach (int neighbour in around)
                isNear |= differs[neighbour];
            var point = grid.VoxelToWorld.Apply(grid.Voxel(i));
            isTissue[i] =
                isNear
                && !IsMasked(fixedScan, toFixed.Apply(point))
                && !IsMasked(movingScan, toMoving.Apply(transform.Apply(point)));
        }
    }

    public bool Contains(Vec3 point) =>
        toVoxel.Apply(point) is var voxel && grid.Contains(voxel) && isTissue[grid.Nearest(voxel)];

    /// <summary>Whether a box of the fixed image has any tissue.</summary>
    public bool Touches(Grid box)
    {
        int Count(int axis) => (int)Math.Min(box.Size(axis), 2 * box.Size(axis) * box.Spacing[axis] / grid.Spacing[axis] + 1);
        var samples = box.Resized(Count(0), Count(1), Count(2));
        return Enumerable.Range(0, samples.Count).Any(i => Contains(samples.VoxelToWorld.Apply(samples.Voxel(i))));
    }

    private static bool IsMasked(Scan scan, Vec3 voxel) => scan.Grid.Contains(voxel) && !scan.HasDataAt(voxel);
}
