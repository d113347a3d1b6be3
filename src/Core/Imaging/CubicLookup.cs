using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MedReg.Core.Geometry;

namespace MedReg.Core.Imaging;

/// <summary>Catmull-Rom interpolation in single precision, four taps at once. Edge voxels continue outwards.</summary>
internal sealed class CubicLookup(Image source)
{
    /// <summary>Copies of the end voxel on each side of a row, so that any four taps are one vector load.</summary>
    private const int Padding = 2;

    public const int LeastWidth = 8;

    private readonly Grid grid = source.Grid;
    private readonly int stride = source.Grid.Width + 2 * Padding;
    private readonly float[] values = PaddedRows.Of(source, Padding);

    /// <summary>Whether floats represent the stored numbers exactly, and rows are long enough to justify padding.</summary>
    public static bool Suits(Image image) =>
        image.Grid.Width >= LeastWidth && (image.Voxels.Type.Bytes() <= 2 || image.Voxels.Type == ScalarType.Float32);

    /// <summary>The sum of wx[i] wy[j] wz[k] v[i, j, k] over 4 x 4 x 4 taps. It is not finite if a tap is not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float At(Vec3 voxel)
    {
        var alongX = Weights(voxel.X, out int x);
        var alongY = Weights(voxel.Y, out int y);
        var alongZ = Weights(voxel.Z, out int z);
        int lastRow = grid.Height - 1,
            lastSlice = grid.Depth - 1,
            area = stride * grid.Height;
        // A place in the grid is at most half a voxel outside, so each tap needs a bound on one side only.
        int first = stride * Math.Max(y - 1, 0),
            second = stride * Math.Max(y, 0),
            third = stride * Math.Min(y + 1, lastRow),
            fourth = stride * Math.Min(y + 2, lastRow);
        int start = x - 1 + Padding;
        var sum =
            (
                Rows(start + area * Math.Max(z - 1, 0), first, second, third, fourth, alongY) * alongZ[0]
                + Rows(start + area * Math.Max(z, 0), first, second, third, fourth, alongY) * alongZ[1]
            )
            + (
                Rows(start + area * Math.Min(z + 1, lastSlice), first, second, third, fourth, alongY) * alongZ[2]
                + Rows(start + area * Math.Min(z + 2, lastSlice), first, second, third, fourth, alongY) * alongZ[3]
            );
        sum *= alongX;
        return sum[0] + sum[1] + (sum[2] + sum[3]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector128<float> Rows(int start, int first, int second, int third, int fourth, Vector128<float> weights) =>
        Vector128.Create(values, start + first) * weights[0]
        + Vector128.Create(values, start + second) * weights[1]
        + (Vector128.Create(values, start + third) * weights[2] + Vector128.Create(values, start + fourth) * weights[3]);

    /// <summary>The weights (-t³ + 2t² - t, 3t³ - 5t² + 2, -3t³ + 4t² + t, t³ - t²) / 2, for the fraction t.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Weights(double position, out int below)
    {
        double floor = Math.Floor(position);
        below = double.ConvertToIntegerNative<int>(floor);
        float t = (float)(position - floor);
        var cubic = Vector128.Create(-0.5f, 1.5f, -1.5f, 0.5f) * t + Vector128.Create(1, -2.5f, 2, -0.5f);
        return (cubic * t + Vector128.Create(-0.5f, 0, 0.5f, 0)) * t + Vector128.Create(0, 1f, 0, 0);
    }
}
