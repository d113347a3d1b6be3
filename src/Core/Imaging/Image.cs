using MedReg.Core.Geometry;

namespace MedReg.Core.Imaging;

/// <summary>One volume or picture as its file stores it. A voxel's value is Slope * stored + Intercept.</summary>
internal sealed record Image(Grid Grid, Voxels Voxels, double Slope = 1, double Intercept = 0)
{
    public double this[int index] => Voxels[index] * Slope + Intercept;

    public static Image FromValues(Grid grid, float[] values) => new(grid, new Voxels<float>(ScalarType.Float32, values));

    public static Image FromBytes(Grid grid, byte[] values) => new(grid, new Voxels<byte>(ScalarType.UInt8, values));

    /// <summary>The least and greatest finite values; Min exceeds Max when there is none.</summary>
    public (double Min, double Max) Range()
    {
        double min = double.PositiveInfinity,
            max = double.NegativeInfinity;
        for (int i = 0; i < Voxels.Count; i++)
        {
            double value = this[i];
            if (double.IsFinite(value))
            {
                min = Math.Min(min, value);
                max = Math.Max(max, value);
            }
        }
        return (min, max);
    }
}
