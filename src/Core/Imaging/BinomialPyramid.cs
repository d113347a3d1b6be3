using MedReg.Core.Geometry;

namespace MedReg.Core.Imaging;

/// <summary>Burt and Adelson's pyramid, as Wells et al. use it: smooth by {1, 4, 6, 4, 1} and drop every other voxel.</summary>
internal static class BinomialPyramid
{
    /// <summary>Halves each axis for as long as that brings its voxels nearer to <paramref name="spacing"/>.</summary>
    public static Scan Reduce(Scan scan, double spacing)
    {
        var grid = scan.Grid;
        int[] factors =
        [
            .. Enumerable.Range(0, 3).Select(axis => grid.Size(axis) >= 8 && 1.5 * grid.Spacing[axis] <= spacing ? 2 : 1),
        ];
        if (!factors.Contains(2))
            return scan;
        int Size(int axis) => (grid.Size(axis) + factors[axis] - 1) / factors[axis];
        FilterTaps Along(int axis) =>
            factors[axis] == 1
                ? FilterTaps.Gaussian(Size(axis), Size(axis), 0)
                : new(
                    [.. Enumerable.Range(0, Size(axis)).Select(i => 2 * i - 2)],
                    [
                        .. Enumerable
                            .Repeat<float[]>([1 / 16f, 4 / 16f, 6 / 16f, 4 / 16f, 1 / 16f], Size(axis))
                            .SelectMany(weights => weights),
                    ],
                    5
                );
        var halved = new Grid(Size(0), Size(1), Size(2), grid.VoxelToWorld * Affine.Scaling(factors[0], factors[1], factors[2]));
        Volume Halve(Volume volume) => SeparableFilter.Apply(volume, halved, Along(0), Along(1), Along(2));
        return Reduce(new(Halve(scan.Intensity), scan.Valid is null ? null : Halve(scan.Valid)), spacing);
    }
}
