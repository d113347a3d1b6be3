using MedReg.Core.Geometry;
using MedReg.Core.Numerics;

namespace MedReg.Core.Imaging;

/// <summary>
/// A scan at a series of resolutions, each made when first used. Spacings are in world units, so an axis with thick
/// slices is left alone until the level is coarser than they are.
/// </summary>
internal sealed class Pyramid
{
    /// <summary>The blur of a level, and the blur that a voxel brings with it, as sigma over spacing.</summary>
    private const double LevelBlur = 0.5,
        VoxelBlur = 0.3;

    /// <summary>
    /// An axis that would keep more than this fraction of its voxels keeps them all: resampling it would only blur.
    /// </summary>
    private const double LeastShrinking = 0.75;

    private readonly SharedLazy<Scan>[] levels;

    /// <param name="scan">The full-resolution scan.</param>
    /// <param name="spacings">From coarse to fine.</param>
    public Pyramid(Scan scan, IReadOnlyList<double> spacings)
    {
        levels = new SharedLazy<Scan>[spacings.Count];
        for (int i = 0; i < levels.Length; i++)
        {
            int level = i;
            levels[i] = new(() => Make(level));
        }
        Scan Make(int level)
        {
            if (scan.Origin is { Spacing: var own } && spacings[level] <= own)
                return spacings[level] == own ? scan : throw new InvalidOperationException("This level is finer than the scan.");
            if (scan.Origin?.Coarser is { } coarser && level + 2 == spacings.Count)
                return coarser;
            // The finest level is the costly one, and many workers never need it: no other level is made from it.
            return level + 2 >= spacings.Count
                ? Reduce(scan, spacings[level])
                : Reduce(this[level + 1], spacings[level], spacings[level + 1]);
        }
    }

    public Scan this[int level] => levels[level].Value;

    /// <summary>A scan from which this level, all coarser ones and the foreground come out as they do from the whole.</summary>
    public static Scan StandIn(Scan scan, IReadOnlyList<double> spacings, int level)
    {
        var pyramid = new Pyramid(scan, spacings);
        return scan.AsLevel(
            pyramid[level],
            spacings[level],
            level > 0 && level == spacings.Count - 1 ? pyramid[level - 1] : null
        );
    }

    /// <param name="scan">What to reduce.</param>
    /// <param name="spacing">The spacing wanted.</param>
    /// <param name="smoothedFor">The spacing of the level that <paramref name="scan"/> is, if it is one.</param>
    public static Scan Reduce(Scan scan, double spacing, double smoothedFor = 0)
    {
        var grid = scan.Grid;
        int Size(int axis)
        {
            int size = grid.Size(axis),
                wanted = (int)Math.Round(size * grid.Spacing[axis] / spacing);
            // A slab keeps two slices, or it would turn into a picture.
            return wanted > LeastShrinking * size ? size : Math.Max(wanted, Math.Min(size, 2));
        }
        double Sigma(int axis)
        {
            double present = Math.Max(LevelBlur * smoothedFor, VoxelBlur * grid.Spacing[axis]),
                wanted = LevelBlur * spacing;
            return Math.Sqrt(Math.Max(0, wanted * wanted - present * present));
        }
        var reduced = grid.Resized(Size(0), Size(1), Size(2));
        var sigma = new Vec3(Sigma(0), Sigma(1), Sigma(2));
        return new(
            SeparableFilter.Gaussian(scan.Intensity, reduced, sigma),
            scan.Valid is null ? null : SeparableFilter.Gaussian(scan.Valid, reduced, sigma)
        );
    }
}
