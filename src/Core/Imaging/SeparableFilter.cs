using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MedReg.Core.Geometry;
using MedReg.Core.Numerics;

namespace MedReg.Core.Imaging;

/// <summary>Smooths and shrinks a volume slice by slice: across slices, then rows, then along each row.</summary>
internal static class SeparableFilter
{
    private const int Lanes = 8;

    /// <summary>A Gaussian blur; <paramref name="sigma"/> is in world units along each voxel axis.</summary>
    public static Volume Gaussian(Volume input, Grid output, Vec3 sigma)
    {
        var grid = input.Grid;
        FilterTaps Along(int axis) => FilterTaps.Gaussian(grid.Size(axis), output.Size(axis), sigma[axis] / grid.Spacing[axis]);
        return Apply(input, output, Along(0), Along(1), Along(2));
    }

    public static Volume Apply(Volume input, Grid output, FilterTaps alongX, FilterTaps alongY, FilterTaps alongZ)
    {
        if (alongX.Length * alongY.Length * alongZ.Length == 1 && input.Grid.Count == output.Count)
            return input;
        var filtered = new Volume(output, GC.AllocateUninitializedArray<byte>(output.Count));
        SplitLoops.For(output.Depth, input.Grid.Count, (first, end) =>
            FilterSlices(input, filtered, (alongX, alongY, alongZ), first, end)
        );
        return filtered;
    }

    private static void FilterSlices(Volume input, Volume filtered, (FilterTaps, FilterTaps, FilterTaps) taps, int first, int end)
    {
        var (alongX, alongY, alongZ) = taps;
        var (width, height, depth, _) = input.Grid;
        var output = filtered.Grid;
        int area = width * height,
            margin = alongX.Length + Lanes;
        float[] plane = new float[area],
            row = new float[width + 2 * margin],
            line = new float[output.Width];
        for (int z = first; z < end; z++)
        {
            Array.Clear(plane);
            for (int k = 0; k < alongZ.Length; k++)
                AddScaled(
                    input.Values.AsSpan(Math.Clamp(alongZ.First[z] + k, 0, depth - 1) * area, area),
                    alongZ.WeightsOf(z)[k],
                    plane
                );
            for (int y = 0; y < output.Height; y++)
            {
                var middle = row.AsSpan(margin, width);
                middle.Clear();
                for (int k = 0; k < alongY.Length; k++)
                    AddScaled(
                        plane.AsSpan(Math.Clamp(alongY.First[y] + k, 0, height - 1) * width, width),
                        alongY.WeightsOf(y)[k],
                        middle
                    );
                row.AsSpan(0, margin).Fill(middle[0]);
                row.AsSpan(margin + width).Fill(middle[^1]);
                FilterRow(row, margin, alongX, output.Width == width, line);
                Round(line, filtered.Values.AsSpan(output.Index(0, y, z), output.Width));
            }
        }
    }

    private static void FilterRow(float[] row, int margin, FilterTaps taps, bool sameGrid, Span<float> line)
    {
        if (sameGrid)
        {
            line.Clear();
            for (int k = 0; k < taps.Length; k++)
                AddScaled(row.AsSpan(margin + taps.First[0] + k, line.Length), taps.Weights[k], line);
            return;
        }
        for (int x = 0; x < line.Length; x++)
        {
            var weights = taps.WeightsOf(x);
            var inputs = row.AsSpan(margin + taps.First[x], weights.Length);
            float sum = 0;
            for (int k = 0; k < weights.Length; k++)
                sum += weights[k] * inputs[k];
            line[x] = sum;
        }
    }

    private static void AddScaled(ReadOnlySpan<float> values, float weight, Span<float> sums)
    {
        var from = MemoryMarshal.Cast<float, Vector256<float>>(values);
        var to = MemoryMarshal.Cast<float, Vector256<float>>(sums);
        for (int i = 0; i < from.Length; i++)
            to[i] += from[i] * weight;
        for (int i = from.Length * Lanes; i < values.Length; i++)
            sums[i] += values[i] * weight;
    }

    private static void AddScaled(ReadOnlySpan<byte> values, float weight, Span<float> sums)
    {
        var from = MemoryMarshal.Cast<byte, Vector128<byte>>(values);
        var to = MemoryMarshal.Cast<float, Vector256<float>>(sums);
        for (int i = 0; i < from.Length; i++)
        {
            var (low, high) = Vector256.Widen(Vector256.WidenLower(from[i].ToVector256Unsafe()));
            to[2 * i] += Vector256.ConvertToSingle(low.AsInt32()) * weight;
            to[2 * i + 1] += Vector256.ConvertToSingle(high.AsInt32()) * weight;
        }
        for (int i = from.Length * 2 * Lanes; i < values.Length; i++)
            sums[i] += values[i] * weight;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Round(ReadOnlySpan<float> values, Span<byte> bytes)
    {
        var from = MemoryMarshal.Cast<float, Vector256<float>>(values);
        var to = MemoryMarshal.Cast<byte, Vector128<byte>>(bytes);
        for (int i = 0; i < to.Length; i++)
        {
            var shorts = Vector256.Narrow(Rounded(from[2 * i]), Rounded(from[2 * i + 1]));
            to[i] = Vector128.Narrow(shorts.GetLower(), shorts.GetUpper());
        }
        for (int i = to.Length * 2 * Lanes; i < values.Length; i++)
            bytes[i] = (byte)(int)(values[i] + 0.5f);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> Rounded(Vector256<float> values) =>
        Vector256.ConvertToInt32Native(values + Vector256.Create(0.5f)).AsUInt32();
}
