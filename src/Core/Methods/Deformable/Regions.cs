using MedReg.Core.Imaging;

namespace MedReg.Core.Methods.Deformable;

/// <summary>Pools maps over regions.</summary>
internal static class Regions
{
    /// <summary>The distance over which tissue moves together, as a fraction of the foreground's radius.</summary>
    public const double Size = 0.3;

    /// <summary>A Gaussian mean, on a grid no finer than it needs. The sigma is in world units.</summary>
    public static Volume Pooled(Volume map, double sigma)
    {
        var grid = map.Grid;
        int Size(int axis) =>
            (int)
                Math.Clamp(
                    Math.Ceiling(2 * grid.Size(axis) * grid.Spacing[axis] / sigma),
                    Math.Min(2, grid.Size(axis)),
                    grid.Size(axis)
                );
        return SeparableFilter.Gaussian(map, grid.Resized(Size(0), Size(1), Size(2)), new(sigma, sigma, sigma));
    }
}
