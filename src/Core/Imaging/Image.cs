using MedReg.Core.Geometry;

namespace MedReg.Core.Imaging;

/// <summary>One volume or picture as its file stores it. A voxel's value is Slope * stored + Intercept.</summary>
internal sealed record Image(Grid Grid, Voxels Voxels, double Slope = 1, double Intercept = 0)
{
    public double this[int index] => Voxels[index] * Slope + Intercept;

    public static Image FromValues(Grid grid, float[] values) => new(grid, new Voxels<float>(ScalarType.Float32, values));

    public static Image FromBytes(Grid grid, byte[] values) => new(grid, new Voxels<byte>(ScalarType.UInt8, values));

    /// <summary>Whether all voxels have the same stored bits.</summary>
    public bool IsConstant()
    {
        foreach (var (start, count) in Voxels.Blocks())
        {
            int pairs = Math.Min(count, Voxels.Count - 1 - start);
            if (!Voxels.Bytes(start, pairs).SequenceEqual(Voxels.Bytes(start + 1, pairs)))
                return false;
        }
        return true;
    }

    /// <summary>The same values as unscaled floats, which can represent NaN.</summary>
    public Image AsFloats()
    {
        if (this is { Voxels.Type: ScalarType.Float32, Slope: 1, Intercept: 0 })
            return this;
        var values = new float[Voxels.Count];
        Span<double> row = new double[Grid.Width];
        for (int start = 0; start < values.Length; start += row.Length)
        {
            Voxels.Read(start, row);
            for (int x = 0; x < row.Length; x++)
                values[start + x] = (float)(row[x] * Slope + Intercept);
        }
        return FromValues(Grid, values);
    }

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
