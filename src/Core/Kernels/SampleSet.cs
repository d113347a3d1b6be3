using MedReg.Core.Geometry;
using MedReg.Core.Metrics;

namespace MedReg.Core.Kernels;

/// <summary>
/// The points at which two images are compared, one array per coordinate, relative to <see cref="Centre"/> so that
/// single precision is enough. The count is a multiple of <see cref="Block"/>.
/// </summary>
internal sealed class SampleSet
{
    public const int Block = 256;

    public SampleSet(int count, Vec3 centre)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(count % Block, 0);
        Centre = centre;
        X = new float[count];
        Y = new float[count];
        Z = new float[count];
        RowStart = new int[count];
    }

    public int Count => X.Length;

    public Vec3 Centre { get; }

    public float[] X { get; }

    public float[] Y { get; }

    public float[] Z { get; }

    /// <summary>Where each sample's histogram row begins, in 256ths of a cell.</summary>
    public int[] RowStart { get; }

    public void Set(int index, Vec3 world, int firstCellOfRow)
    {
        var offset = world - Centre;
        X[index] = (float)offset.X;
        Y[index] = (float)offset.Y;
        Z[index] = (float)offset.Z;
        RowStart[index] = firstCellOfRow * JointHistogram.Unit;
    }
}
