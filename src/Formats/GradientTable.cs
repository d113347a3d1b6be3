using MedReg.Core.Geometry;
using MedReg.Formats.Files;
using MedReg.Formats.Text;

namespace MedReg.Formats;

/// <summary>Diffusion directions in FSL's convention: along the voxel axes, with x negated if they are right-handed.</summary>
internal static class GradientTable
{
    private const int MaxBytes = 16 << 20;

    /// <summary>Reads directions stored as three rows or as three columns.</summary>
    public static Vec3[] Read(string path, int volumes) => InputFile.Reading(path, () =>
        {
            // Scanners write nan for an image without a direction.
            string text = TextFile.Read(path, MaxBytes).Replace("nan", "0", StringComparison.OrdinalIgnoreCase);
            double[][] rows =
            [
                .. text.Split('\n').Select(line => Numbers.List(line.Split('#')[0], "a direction")).Where(row => row.Length > 0),
            ];
            if (rows is [var x, var y, var z] && rows.All(row => row.Length == volumes))
                return [.. x.Select((value, i) => new Vec3(value, y[i], z[i]))];
            return rows.Length == volumes && rows.All(row => row.Length == 3)
                ? Array.ConvertAll(rows, row => new Vec3(row[0], row[1], row[2]))
                : throw new BadInputException($"it must hold three rows of {volumes} numbers, one column for each volume");
        });

    /// <summary>Rotates a volume's direction onto the reference grid. The pose maps the reference to the volume.</summary>
    public static Vec3 Rotated(Vec3 direction, Grid own, Affine pose, Grid reference) =>
        (AxesOf(reference).Transposed() * Rotations.Nearest(pose).Transposed() * AxesOf(own)).ApplyLinear(direction);

    public static string ToText(Vec3[] directions) =>
        string.Concat(
            Enumerable
                .Range(0, 3)
                .Select(axis => Numbers.Join(directions.Select(direction => Math.Round(direction[axis], 8))) + "\n")
        );

    /// <summary>The world directions of FSL's axes for a grid.</summary>
    public static Affine AxesOf(Grid grid)
    {
        var (x, y, z, _) = grid.Flattened().VoxelToWorld;
        var axes = Rotations.Nearest(new(x.Normalised(), y.Normalised(), z.Normalised(), default));
        return grid.VoxelToWorld.Determinant > 0 ? axes with { X = -axes.X } : axes;
    }
}
