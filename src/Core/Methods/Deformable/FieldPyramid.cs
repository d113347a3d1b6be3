using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;

namespace MedReg.Core.Methods.Deformable;

/// <summary>The levels on which an aligned pair is deformed. Each halves the spacing, and covers only the overlap.</summary>
internal sealed class FieldPyramid
{
    /// <summary>The finest level's limit, which bounds time and memory, and the least size of a useful coarse level.</summary>
    private const double MostVoxels = 20e6,
        LeastVoxels = 2000;

    /// <summary>Thick slices are subdivided, down to the geometric mean of the voxel's sides divided by this factor.</summary>
    private const double GreatestRefinement = 1.5;

    /// <summary>Subdividing adds no detail, so it stops at this many voxels.</summary>
    private const double MostSubdivided = 4e6;

    private readonly Affine pose;
    private readonly Vec3[] reach;
    private readonly double[] spacings;
    private readonly Pyramid fixedLevels;
    private readonly Pyramid movingLevels;

    public FieldPyramid(Scan fixedScan, Scan movingScan, Affine pose)
    {
        this.pose = pose;
        Dimensions = fixedScan.Grid.Dimensions;
        double scale = Root(Math.Abs(pose.Determinant));
        Radius = Math.Min(fixedScan.Foreground.Body.Radius, movingScan.Foreground.Body.Radius / scale);
        reach = Array.ConvertAll(movingScan.Grid.Corners(), pose.Inverse().Apply);

        var overlap = Cropped(fixedScan.Grid);
        double size = overlap.Count * fixedScan.Grid.VoxelVolume;

        double finest = Math.Max(Math.Max(Detail(fixedScan.Grid), Detail(movingScan.Grid) / scale), Root(size / MostVoxels));
        double thickest = Root(Math.Max(fixedScan.Grid.VoxelVolume, movingScan.Grid.VoxelVolume / Math.Abs(pose.Determinant)));
        finest = Math.Max(finest, Math.Min(thickest, Root(size / MostSubdivided)));
        List<double> all = [finest];
        while (2 * all[0] <= Root(size / LeastVoxels))
            all.Insert(0, 2 * all[0]);
        spacings = [.. all];
        fixedLevels = new(fixedScan, spacings);
        movingLevels = new(movingScan, Array.ConvertAll(spacings, spacing => spacing * scale));
    }

    public Affine Pose => pose;
    public int Count => spacings.Length;
    public int Dimensions { get; }

    /// <summary>The radius of the smaller foreground, in the fixed world.</summary>
    public double Radius { get; }

    public double SpacingAt(int level) => spacings[level];

    /// <summary>An approximate upper bound on the finest level's voxel count, for a fixed image on this grid.</summary>
    public static double MostVoxelsFor(Grid grid) =>
        Math.Min(MostVoxels, grid.Count * grid.VoxelVolume / PortableMath.Pow(Detail(grid), grid.Dimensions));

    /// <summary>Level 0 is the coarsest.</summary>
    public FieldLevel Open(int level, LocalCompute compute, CancellationToken cancellation)
    {
        var scans = new Scan[2];
        compute.Pool.For(2, (side, _) => scans[side] = (side == 0 ? fixedLevels : movingLevels)[level], cancellation);
        var grid = scans[0].Grid;
        int Size(int axis)
        {
            double ratio = grid.Spacing[axis] / spacings[level];
            // Resampling blurs, so a scan's own voxels are kept if no other level's spacing is nearer to them.
            bool keeps = axis == Dimensions || ratio * ratio is > 0.5 and < 2;
            return keeps ? grid.Size(axis) : (int)Math.Clamp(Math.Round(grid.Size(axis) * ratio), 2, Grid.MaxSide);
        }
        return new(Cropped(grid.Resized(Size(0), Size(1), Size(2))), scans[0], scans[1], pose, compute, cancellation);
    }

    private static double Detail(Grid grid) =>
        Math.Max(grid.FinestSpacing, PortableMath.Pow(grid.VoxelVolume, 1.0 / grid.Dimensions) / GreatestRefinement);

    private double Root(double size) => PortableMath.Pow(size, 1.0 / Dimensions);

    private Grid Cropped(Grid grid)
    {
        var corners = Array.ConvertAll(reach, grid.VoxelToWorld.Inverse().Apply);
        (int First, int Count) Along(int axis)
        {
            int size = grid.Size(axis);
            int least = Math.Min(2, size);
            // Tissue may deform into a margin around the overlap.
            double margin = Regions.Size * Radius / grid.Spacing[axis];
            int first = (int)Math.Clamp(corners.Min(corner => corner[axis]) - margin, 0, size - least);
            int end = (int)Math.Clamp(corners.Max(corner => corner[axis]) + margin + 1, first + least, size);
            return (first, end - first);
        }
        var (x, y, z) = (Along(0), Along(1), Along(2));
        return new(x.Count, y.Count, z.Count, grid.VoxelToWorld * Affine.Translation(new(x.First, y.First, z.First)));
    }
}
