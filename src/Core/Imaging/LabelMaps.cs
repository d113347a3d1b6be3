using MedReg.Core.Numerics;

namespace MedReg.Core.Imaging;

/// <summary>Recognises a label map by its values, since real atlases do not declare themselves.</summary>
internal static class LabelMaps
{
    private const int Samples = 30_000;

    /// <summary>The least chance, averaged over the distinct values, that a voxel lies inside a run of its value.</summary>
    private const double LeastCoherence = 0.3;

    /// <summary>Whether the values are whole numbers that form regions. A mask of floats may be meant as a fraction.</summary>
    public static bool LooksLikeOne(Image image)
    {
        var grid = image.Grid;
        var random = new RandomStream(0);
        Dictionary<double, (int Voxels, int Equal)> counts = [];
        for (int i = 0; i < Math.Min(Samples, grid.Count); i++)
        {
            int voxel = grid.Count <= Samples ? i : (int)(((long)i * grid.Count + random.Below(grid.Count)) / Samples);
            double value = image[voxel];
            if (!double.IsInteger(value) && !double.IsNaN(value))
                return false;
            // A run of three is needed, since an image that was enlarged twofold has runs of two.
            var (voxels, equal) = counts.GetValueOrDefault(value);
            bool Repeats(int offset) => (uint)(voxel + offset) < grid.Count && image[voxel + offset] == value;
            counts[value] = (
                voxels + 1,
                equal + ((Repeats(1) && Repeats(-1)) || (Repeats(grid.Width) && Repeats(-grid.Width)) ? 1 : 0)
            );
        }
        bool isFloatMask = image.Voxels.Type >= ScalarType.Float32 && counts.Keys.All(value => value is 0 or 1);
        return counts.Count > 1
            && !isFloatMask
            && counts.Values.Average(count => (double)count.Equal / count.Voxels) > LeastCoherence;
    }
}
