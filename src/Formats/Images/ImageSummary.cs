using System.Text.Json;
using System.Text.Json.Serialization;
using MedReg.Core.Geometry;

namespace MedReg.Formats.Images;

/// <summary>
/// What was understood of a file. The statistics cover the finite values of all volumes, and are null if there is none.
/// </summary>
internal sealed record ImageSummary(
    string Format,
    int Dimensions,
    int[] Size,
    int Volumes,
    string Type,
    string Space,
    double[] Spacing,
    string? Orientation,
    double[][] VoxelToWorld,
    double? Min,
    double? Max,
    double? Mean,
    long NonFinite,
    IReadOnlyList<string> Warnings
)
{
    public static ImageSummary Of(ImageFile file)
    {
        double min = double.PositiveInfinity,
            max = double.NegativeInfinity,
            mean = 0;
        long finite = 0,
            all = (long)file.Grid.Count * file.VolumeCount;
        foreach (var volume in file.Volumes)
        {
            for (int i = 0; i < file.Grid.Count; i++)
            {
                double value = volume[i];
                if (double.IsFinite(value))
                {
                    min = Math.Min(min, value);
                    max = Math.Max(max, value);
                    mean += value / all;
                    finite += 1;
                }
            }
        }
        var grid = file.Grid;
        var spacing = file.Grid.Spacing;
        double? IfAny(double value) => finite > 0 ? value : null;
        return new(
            file.Format,
            grid.Dimensions,
            [grid.Width, grid.Height, grid.Depth],
            file.VolumeCount,
            file.Type.ToString().ToLowerInvariant(),
            file.Space,
            [spacing.X, spacing.Y, spacing.Z],
            file.IsPicture ? null : string.Concat(Enumerable.Range(0, 3).Select(axis => Towards(grid.VoxelToWorld.Column(axis)))),
            grid.VoxelToWorld.ToMatrix(3),
            IfAny(min),
            IfAny(max),
            IfAny(Math.Clamp(mean * ((double)all / finite), min, Math.Max(min, max))),
            all - finite,
            file.Warnings
        );
    }

    public string ToJson() => JsonSerializer.Serialize(this, SummaryJson.Default.ImageSummary);

    private static char Towards(Vec3 step)
    {
        int main = Enumerable.Range(0, 3).MaxBy(axis => Math.Abs(step[axis]));
        return step[main] > 0 ? "RAS"[main] : "LPI"[main];
    }
}

[JsonSourceGenerationOptions(WriteIndented = true, PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(ImageSummary))]
internal sealed partial class SummaryJson : JsonSerializerContext;
