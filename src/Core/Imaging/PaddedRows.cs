using System.Runtime.CompilerServices;

namespace MedReg.Core.Imaging;

/// <summary>An image's stored numbers as floats, with copies of the end voxel on each side of every row.</summary>
internal static class PaddedRows
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float[] Of(Image source, int padding)
    {
        var (width, height, depth, _) = source.Grid;
        int stride = width + 2 * padding;
        if ((long)stride * height * depth > Array.MaxLength)
            throw new BadInputException("its rows are too short and too many for this interpolation");
        float[] values = GC.AllocateUninitializedArray<float>(stride * height * depth);
        var stored = new double[width];
        for (int row = 0; row < height * depth; row++)
        {
            source.Voxels.Read(row * width, stored);
            var padded = values.AsSpan(row * stride, stride);
            for (int x = 0; x < stored.Length; x++)
                padded[padding + x] = (float)stored[x];
            padded[..padding].Fill((float)stored[0]);
            padded[^padding..].Fill((float)stored[^1]);
        }
        return values;
    }
}
