using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;

namespace MedReg.Formats.Images;

/// <summary>A file's geometry and statistics. The statistics cover all finite values, and are null if there are none.</summary>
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
    private const int BlockSize = 2048;

    /// <summary>Seconds between the volumes of a series, if it states them.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? TimeStep { get; init; }

    /// <summary>Each volume's b-value, if it is a diffusion series.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[]? BValues { get; init; }

    /// <summary>Each volume's diffusion direction, in FSL's convention for this grid.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[][]? BVectors { get; init; }

    public static ImageSummary Of(ImageFile file)
    {
        double min = double.PositiveInfinity,
            max = double.NegativeInfinity,
            mean = 0;
        long finite = 0,
            all = file.Grid.LongCount * file.VolumeCount;
        var block = new double[BlockSize];
        var parts = file is { Grid.IsLarge: true, Boxes: not null }
            ? Enumerable
                .Range(0, file.VolumeCount)
                .Select(file.BoxesOf)
                .SelectMany(source => source.Whole.Pieces(source.WorkSize).Select(source.Read))
            : file.Volumes;
        foreach (var volume in parts)
        {
            for (int start = 0; start < volume.Grid.Count; start += BlockSize)
            {
                var values = block.AsSpan(0, Math.Min(BlockSize, volume.Grid.Count - start));
                var (least, greatest, share, count) = Statistics(volume, start, values, 1.0 / all);
                min = Math.Min(min, least);
                max = Math.Max(max, greatest);
                mean += share;
                finite += count;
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
        )
        {
            TimeStep = file.TimeStep > 0 ? file.TimeStep : null,
            BValues = file.Diffusion?.BValues,
            BVectors = file.Diffusion?.Directions.Select(each => new[] { each.X + 0.0, each.Y + 0.0, each.Z + 0.0 }).ToArray(),
        };
    }

    public string ToJson() => JsonSerializer.Serialize(this, SummaryJson.Default.ImageSummary);

    /// <summary>Statistics of a full block of 16-bit values. Flipping the top bit orders signed values as unsigned.</summary>
    private static (int Least, int Greatest, long Sum) OfWords(ReadOnlySpan<byte> bytes, bool isSigned)
    {
        ushort bias = isSigned ? (ushort)0x8000 : (ushort)0;
        var least = Vector<ushort>.AllBitsSet;
        var greatest = Vector<ushort>.Zero;
        var sum = Vector<uint>.Zero;
        foreach (var stored in MemoryMarshal.Cast<byte, Vector<ushort>>(bytes))
        {
            var words = stored ^ new Vector<ushort>(bias);
            least = Vector.Min(least, words);
            greatest = Vector.Max(greatest, words);
            sum += Vector.WidenLower(words) + Vector.WidenUpper(words);
        }
        int min = int.MaxValue;
        int max = 0;
        for (int lane = 0; lane < Vector<ushort>.Count; lane++)
        {
            min = Math.Min(min, least[lane]);
            max = Math.Max(max, greatest[lane]);
        }
        return (min - bias, max - bias, Vector.Sum(sum) - (long)bias * BlockSize);
    }

    /// <summary>Statistics of a block's finite values. Each is weighted before summing, to avoid overflow.</summary>
    private static (double Least, double Greatest, double Sum, long Count) Statistics(
        Image image,
        int start,
        Span<double> stored,
        double weight
    )
    {
        if (stored.Length == BlockSize && image.Voxels.Type is ScalarType.Int16 or ScalarType.UInt16)
        {
            var (lowest, highest, total) = OfWords(image.Voxels.Bytes(start, BlockSize), image.Voxels.Type == ScalarType.Int16);
            double first = lowest * image.Slope + image.Intercept;
            double last = highest * image.Slope + image.Intercept;
            double share = total * weight * image.Slope + BlockSize * weight * image.Intercept;
            if (double.IsFinite(first) && double.IsFinite(last))
                return (Math.Min(first, last), Math.Max(first, last), share, BlockSize);
        }
        image.Voxels.Read(start, stored);
        var least = new Vector<double>(double.PositiveInfinity);
        var greatest = -least;
        var sum = Vector<double>.Zero;
        var count = Vector<long>.Zero;
        Span<double> tail = stackalloc double[Vector<double>.Count];
        tail.Fill(double.NaN);
        stored[^(stored.Length % tail.Length)..].CopyTo(tail);
        var whole = MemoryMarshal.Cast<double, Vector<double>>(stored);
        for (int i = 0; i <= whole.Length; i++)
        {
            var values = (i < whole.Length ? whole[i] : new(tail)) * image.Slope + new Vector<double>(image.Intercept);
            var isFinite = Vector.Equals(values - values, Vector<double>.Zero);
            least = Vector.ConditionalSelect(isFinite & Vector.LessThan(values, least), values, least);
            greatest = Vector.ConditionalSelect(isFinite & Vector.GreaterThan(values, greatest), values, greatest);
            sum += Vector.ConditionalSelect(isFinite, values * weight, Vector<double>.Zero);
            count -= isFinite;
        }
        double min = least[0];
        double max = greatest[0];
        for (int lane = 1; lane < tail.Length; lane++)
        {
            min = Math.Min(min, least[lane]);
            max = Math.Max(max, greatest[lane]);
        }
        return (min, max, Vector.Sum(sum), Vector.Sum(count));
    }

    private static char Towards(Vec3 step)
    {
        int main = Enumerable.Range(0, 3).MaxBy(axis => Math.Abs(step[axis]));
        return step[main] > 0 ? "RAS"[main] : "LPI"[main];
    }
}

[JsonSourceGenerationOptions(WriteIndented = true, PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(ImageSummary))]
internal sealed partial class SummaryJson : JsonSerializerContext;
