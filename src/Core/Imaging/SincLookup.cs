using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MedReg.Core.Geometry;
using MedReg.Core.Numerics;

namespace MedReg.Core.Imaging;

/// <summary>Lanczos interpolation in single precision: sinc(x) sinc(x / 4), on 8 x 8 x 8 taps. Edge voxels continue.</summary>
internal sealed class SincLookup(Image source)
{
    public const int Radius = 4;

    /// <summary>The weights are tabulated at this many fractions of a voxel, and interpolated linearly between them.</summary>
    private const int Phases = 512;

    private static readonly Vector256<float>[] Table = [.. Enumerable.Range(0, Phases + 2).Select(WeightsAt)];

    private readonly Grid grid = source.Grid;
    private readonly float[] values = PaddedRows.Of(source, Radius);

    /// <summary>It is not finite if a tap is not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float At(Vec3 voxel)
    {
        var alongX = Weights(voxel.X, out int x);
        var alongY = Weights(voxel.Y, out int y);
        var alongZ = Weights(voxel.Z, out int z);
        int stride = grid.Width + 2 * Radius;
        Vector256<float> sum = default;
        for (int k = 0; k < 2 * Radius; k++)
        {
            int slice = Math.Clamp(z + k, 0, grid.Depth - 1) * grid.Height;
            if (alongZ[k] == 0)
                continue;
            Vector256<float> plane = default;
            for (int j = 0; j < 2 * Radius; j++)
                plane +=
                    Vector256.Create(values, (slice + Math.Clamp(y + j, 0, grid.Height - 1)) * stride + x + Radius) * alongY[j];
            sum += plane * alongZ[k];
        }
        return PortableMath.Sum(sum * alongX);
    }

    private static Vector256<float> Weights(double position, out int first)
    {
        double floor = Math.Floor(position),
            phase = (position - floor) * Phases;
        first = (int)floor + 1 - Radius;
        int below = (int)phase;
        return Table[below] + (Table[below + 1] - Table[below]) * (float)(phase - below);
    }

    /// <summary>The weights sum to 1, so a constant image stays constant.</summary>
    private static Vector256<float> WeightsAt(int phase)
    {
        static double Sinc(double x) =>
            x == 0 ? 1
            : double.IsInteger(x) ? 0
            : PortableMath.Sin(Math.PI * x) / (Math.PI * x);
        double[] weights =
        [
            .. Enumerable
                .Range(1 - Radius, 2 * Radius)
                .Select(tap => tap - (double)phase / Phases)
                .Select(x => Sinc(x) * Sinc(x / Radius)),
        ];
        double total = weights.Sum();
        return Vector256.Create(Array.ConvertAll(weights, weight => (float)(weight / total)));
    }
}
