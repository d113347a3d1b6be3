using System.Numerics;
using System.Runtime.CompilerServices;
using MedReg.Core.Geometry;
using MedReg.Core.Numerics;

namespace MedReg.Core.Imaging;

/// <summary>Smooths an image that is about to be sampled more coarsely, so that fine detail does not alias.</summary>
internal static class Antialiasing
{
    /// <summary>A Gaussian's full width at half maximum, in sigmas.</summary>
    private const double FullWidth = 2.355;

    /// <summary>
    /// Widens a voxel to the sampling step along each axis. The result holds floats, unless it is the image itself.
    /// </summary>
    /// <param name="image">Voxels that are not finite stay so, and do not spread.</param>
    /// <param name="steps">Its columns are the steps between samples, in the image's voxels.</param>
    /// <param name="pool">Threads.</param>
    /// <param name="cancellation">Checked between rows.</param>
    public static Image Smoothed(Image image, Affine steps, ComputePool pool, CancellationToken cancellation)
    {
        var grid = image.Grid;
        for (int axis = 0; axis < grid.Dimensions; axis++)
        {
            double step = Math.Min(steps.Transposed().Column(axis).Length, grid.Size(axis));
            var taps = FilterTaps.Gaussian(
                grid.Size(axis),
                grid.Size(axis),
                step > 1 ? Math.Sqrt(step * step - 1) / FullWidth : 0
            );
            if (taps.Length > 1)
                image = Filtered(image.AsFloats(), axis, taps.WeightsOf(0).ToArray(), pool, cancellation);
        }
        return image;
    }

    private static Image Filtered(Image image, int axis, float[] weights, ComputePool pool, CancellationToken cancellation)
    {
        var grid = image.Grid;
        int reach = weights.Length / 2;
        float[] input = axis == 0 ? PaddedRows.Of(image, reach) : ((Voxels<float>)image.Voxels).Values,
            output = new float[grid.Count];
        void FilterRow(int row, int thread)
        {
            int y = row % grid.Height,
                z = row / grid.Height;
            int[] starts = new int[weights.Length];
            for (int k = 0; k < starts.Length; k++)
            {
                starts[k] = axis switch
                {
                    0 => row * (grid.Width + 2 * reach) + k,
                    1 => grid.Index(0, Math.Clamp(y + k - reach, 0, grid.Height - 1), z),
                    _ => grid.Index(0, y, Math.Clamp(z + k - reach, 0, grid.Depth - 1)),
                };
            }
            Sum(input, starts, weights, output.AsSpan(row * grid.Width, grid.Width));
        }
        pool.For(grid.Height * grid.Depth, FilterRow, cancellation);
        return Image.FromValues(grid, output);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sum(float[] input, int[] starts, float[] weights, Span<float> row)
    {
        for (int k = 0; k < starts.Length; k++)
        {
            int x = 0;
            for (; x + Vector<float>.Count <= row.Length; x += Vector<float>.Count)
                (new Vector<float>(row[x..]) + new Vector<float>(input, starts[k] + x) * weights[k]).CopyTo(row[x..]);
            for (; x < row.Length; x++)
                row[x] += input[starts[k] + x] * weights[k];
        }
        for (int x = 0; x < row.Length; x++)
        {
            if (!float.IsFinite(row[x]))
                row[x] = MeanOfFinite(input, starts, weights, x);
        }
    }

    private static float MeanOfFinite(float[] input, int[] starts, float[] weights, int x)
    {
        if (input[starts[starts.Length / 2] + x] is var own && !float.IsFinite(own))
            return own;
        double sum = 0,
            total = 0;
        for (int k = 0; k < starts.Length; k++)
        {
            if (!float.IsFinite(input[starts[k] + x]))
                continue;
            sum += (double)weights[k] * input[starts[k] + x];
            total += weights[k];
        }
        return (float)(sum / total);
    }
}
