using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MedReg.Core.Geometry;

namespace MedReg.Core.Imaging;

/// <summary>Catmull-Rom interpolation in single precision, four taps at once. Edge voxels continue outwards.</summary>
internal sealed class CubicLookup(Image source)
{
    private readonly Grid grid = source.Grid;
    private readonly float[] values = source.ToFloats();

    /// <summary>Whether floats hold an image's stored numbers exactly.</summary>
    public static bool Suits(Image image) => image.Voxels.Type.Bytes() <= 2 || image.Voxels.Type == ScalarType.Float32;

    /// <summary>The stored number at a place in the grid. NaN next to the ends of a row, or to a voxel that is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float At(Vec3 voxel)
    {
        var alongX = Weights(voxel.X, out int x);
        var alongY = Weights(voxel.Y, out int y);
        var alongZ = Weights(voxel.Z, out int z);
        if (x < 1 || x + 2 >= grid.Width)
            return float.NaN;
        int Row(int offset) => grid.Width * Math.Clamp(y + offset, 0, grid.Height - 1);
        int first = Row(-1),
            second = Row(0),
            third = Row(1),
            fourth = Row(2);
        var sum = Vector128<float>.Zero;
        for (int k = 0; k < 4; k++)
        {
            var slice = values.AsSpan(grid.Index(x - 1, 0, Math.Clamp(z + k - 1, 0, grid.Depth - 1)));
            var rows =
                Vector128.Create<float>(slice[first..]) * alongY[0]
                + Vector128.Create<float>(slice[second..]) * alongY[1]
                + Vector128.Create<float>(slice[third..]) * alongY[2]
                + Vector128.Create<float>(slice[fourth..]) * alongY[3];
            sum += rows * alongZ[k];
        }
        sum *= alongX;
        return sum[0] + sum[1] + (sum[2] + sum[3]);
    }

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
