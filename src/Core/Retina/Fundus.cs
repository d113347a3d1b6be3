using MedReg.Core.Imaging;

namespace MedReg.Core.Retina;

/// <summary>Makes a retinal photograph ready for the search: masked to its field of view, and evenly lit.</summary>
internal static class Fundus
{
    /// <summary>Pixels across. Vessels are several pixels wide, so more detail would add time and no precision.</summary>
    private const int WorkingSize = 1000;

    public static Scan Prepare(Scan photograph)
    {
        if (photograph.Grid.Dimensions != 2)
            throw new BadInputException("--preset retina needs 2-D pictures");
        double size = Math.Sqrt(photograph.Grid.Count * photograph.Grid.VoxelVolume);
        var scan =
            size / photograph.Grid.FinestSpacing > 1.4 * WorkingSize
                ? Pyramid.Reduce(photograph, size / WorkingSize)
                : photograph;
        var field = new FieldOfView(scan);
        var coarse = field.Coarse;
        Volume Smoothed(Volume volume, double sigma) => SeparableFilter.Gaussian(volume, volume.Grid, new(sigma, sigma, 0));
        var light = Smoothed(coarse, size / 40);
        var contrast = Smoothed(
            coarse with
            {
                Values =
                [
                    .. coarse.Values.Select((value, i) => (byte)Math.Min(Volume.Top, 8 * Math.Abs(value - light.Values[i]))),
                ],
            },
            size / 16
        );
        // Without a floor, the noise in a shadow would be raised to the strength of vessels.
        double floor = 1 + contrast.Values.Average(value => (double)value) / 2;

        var grid = scan.Grid;
        var toCell = coarse.Grid.VoxelToWorld.Inverse() * grid.VoxelToWorld;
        byte[] even = new byte[grid.Count],
            valid = new byte[grid.Count];
        for (int y = 0, i = 0; y < grid.Height; y++)
        {
            for (int x = 0; x < grid.Width; x++, i++)
            {
                even[i] = Volume.Top / 2;
                if (field.DepthAt(grid.VoxelToWorld.Apply(new(x, y, 0))) == 0)
                    continue;
                var cell = toCell.Apply(new(x, y, 0));
                even[i] = (byte)
                    Math.Clamp(
                        Volume.Top / 2 + 0.5 + 300 * (scan.Intensity.Values[i] - light.At(cell)) / (contrast.At(cell) + floor),
                        0,
                        Volume.Top
                    );
                valid[i] = scan.Valid?.Values[i] ?? Volume.Top;
            }
        }
        return valid.AsSpan().ContainsAnyExcept((byte)0)
            ? new(new(grid, even), new(grid, valid))
            : throw new BadInputException("a mask leaves nothing of its picture's field of view");
    }
}
