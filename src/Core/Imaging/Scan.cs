using MedReg.Core.Geometry;

namespace MedReg.Core.Imaging;

/// <param name="Spacing">The spacing of the pyramid level that the scan represents.</param>
/// <param name="Outline">The <see cref="Foreground.Outline"/> of the original scan.</param>
/// <param name="Coarser">The next coarser level, if it is derived from the original scan instead of this one.</param>
internal sealed record ScanOrigin(double Spacing, Scan Outline, Scan? Coarser);

/// <summary>An image quantised to bytes for the search. Workers receive only this form.</summary>
internal sealed class Scan(Volume intensity, Volume? valid)
{
    private const int MinSide = 4;

    private Foreground? foreground;

    public Volume Intensity => intensity;

    /// <summary><see cref="Volume.Top"/> at valid voxels and 0 at masked or non-finite ones; null if all are valid.</summary>
    public Volume? Valid => valid;

    public Grid Grid => intensity.Grid;

    /// <summary>Null unless it is a pyramid level that stands in for a finer scan.</summary>
    public ScanOrigin? Origin { get; init; }

    public Foreground Foreground =>
        LazyInitializer.EnsureInitialized(ref foreground, () => new(Origin?.Outline ?? Foreground.OutlineOf(this)));

    /// <summary>Whether a position, in voxels, lies in the field of view and nearest to a valid voxel.</summary>
    public bool HasDataAt(Vec3 voxel) => Grid.Contains(voxel) && !(Valid?.Values[Grid.Nearest(voxel)] < Volume.Top / 2);

    /// <summary>Wraps a pyramid level of this scan, keeping this scan's foreground.</summary>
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

    /// <summary>Fills missing voxels with the preceding value, to avoid false edges. Returns the validity mask.</summary>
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
