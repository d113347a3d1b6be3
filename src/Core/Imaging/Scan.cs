using MedReg.Core.Geometry;

namespace MedReg.Core.Imaging;

/// <param name="Spacing">The pyramid level that the scan is.</param>
/// <param name="Outline">Of the finer scan's <see cref="Foreground"/>.</param>
/// <param name="Coarser">The next level, if that is made from the finer scan rather than from this one.</param>
internal sealed record ScanOrigin(double Spacing, Scan Outline, Scan? Coarser);

/// <summary>An image made ready for the search, and all that a worker ever sees of it.</summary>
internal sealed class Scan(Volume intensity, Volume? valid)
{
    private const int MinSide = 4;

    private Foreground? foreground;

    public Volume Intensity => intensity;

    /// <summary>
    /// <see cref="Volume.Top"/> where a voxel counts, 0 where it is masked out or not finite; null if all count.
    /// </summary>
    public Volume? Valid => valid;

    public Grid Grid => intensity.Grid;

    /// <summary>Null unless it is a pyramid level that stands in for a finer scan.</summary>
    public ScanOrigin? Origin { get; init; }

    public Foreground Foreground =>
        LazyInitializer.EnsureInitialized(ref foreground, () => new(Origin?.Outline ?? Foreground.OutlineOf(this)));

    /// <summary>A level of this scan, which has the same foreground.</summary>
    public Scan AsLevel(Scan level, double spacing, Scan? coarser) =>
        new(level.Intensity, level.Valid) { Origin = new(spacing, Foreground.Outline, coarser), foreground = Foreground };

    public static Scan From(Image image, IntensityWindow window, out int nonFinite)
    {
        var grid = image.Grid.Flattened();
        int longSides = (grid.Width >= MinSide ? 1 : 0) + (grid.Height >= MinSide ? 1 : 0) + (grid.Depth >= MinSide ? 1 : 0);
        if (longSides < 2)
            throw new BadInputException($"{grid.Width} x {grid.Height} x {grid.Depth} voxels is too small to register");

        var values = Quantiser.Bytes(image, window);
        nonFinite = values.AsSpan().Count(byte.MaxValue);
        return new(new(grid, values), nonFinite == 0 ? null : new(grid, FillGaps(values)));
    }

    /// <summary>Keeps the voxels where <paramref name="mask"/>, which may lie on any grid, is above zero.</summary>
    public Scan Masked(Image mask)
    {
        var maskGrid = mask.Grid.Flattened();
        if (maskGrid.Dimensions != Grid.Dimensions)
            throw new BadInputException($"the mask is {maskGrid.Dimensions}-D but its image is {Grid.Dimensions}-D");
        var toMask = maskGrid.VoxelToWorld.Inverse() * Grid.VoxelToWorld;
        var valid = new byte[Grid.Count];
        for (int z = 0, i = 0; z < Grid.Depth; z++)
        {
            for (int y = 0; y < Grid.Height; y++)
            {
                for (int x = 0; x < Grid.Width; x++, i++)
                {
                    var voxel = toMask.Apply(new(x, y, z));
                    if (maskGrid.Contains(voxel) && mask[maskGrid.Nearest(voxel)] > 0)
                        valid[i] = Valid?.Values[i] ?? Volume.Top;
                }
            }
        }
        if (!valid.AsSpan().ContainsAnyExcept((byte)0))
            throw new BadInputException("the mask is empty: it has no voxel above zero inside its image");
        return new(intensity, new(Grid, valid));
    }

    /// <summary>
    /// Gives each missing voxel the value before it, so that smoothing invents no edge, and returns the validity.
    /// </summary>
    private static byte[] FillGaps(byte[] values)
    {
        var valid = new byte[values.Length];
        byte last = 0;
        for (int i = 0; i < values.Length; i++)
        {
            if (values[i] == byte.MaxValue)
                values[i] = last;
            else
            {
                last = values[i];
                valid[i] = Volume.Top;
            }
        }
        return valid;
    }
}
