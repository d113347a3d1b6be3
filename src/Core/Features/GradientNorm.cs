using MedReg.Core.Imaging;

namespace MedReg.Core.Features;

/// <summary>The length of the intensity gradient in world units, by central differences.</summary>
internal sealed class GradientNorm : IFeature
{
    public Volume[] Extract(Volume intensity, FeatureScale scale)
    {
        var grid = intensity.Grid;
        var (width, height, depth, voxelToWorld) = grid;
        // |g|^2 in the world is a quadratic form of the differences along the voxel axes, which may be sheared.
        var toVoxel = voxelToWorld.Inverse();
        var form = toVoxel * toVoxel.Transposed();
        float xx = (float)form.X.X,
            yy = (float)form.Y.Y,
            zz = (float)form.Z.Z;
        float xy = (float)(2 * form.X.Y),
            xz = (float)(2 * form.X.Z),
            yz = (float)(2 * form.Y.Z);
        var norms = new float[grid.Count];
        ReadOnlySpan<byte> Row(int y, int z) =>
            intensity.Values.AsSpan(grid.Index(0, Math.Clamp(y, 0, height - 1), Math.Clamp(z, 0, depth - 1)), width);
        for (int z = 0; z < depth; z++)
        {
            for (int y = 0; y < height; y++)
            {
                ReadOnlySpan<byte> row = Row(y, z),
                    up = Row(y - 1, z),
                    down = Row(y + 1, z),
                    below = Row(y, z - 1),
                    above = Row(y, z + 1);
                var line = norms.AsSpan(grid.Index(0, y, z), width);
                for (int x = 0; x < line.Length; x++)
                {
                    float dx = row[Math.Min(x + 1, width - 1)] - row[Math.Max(x - 1, 0)],
                        dy = down[x] - up[x],
                        dz = above[x] - below[x];
                    line[x] = MathF.Sqrt(Math.Abs(dx * (xx * dx + xy * dy + xz * dz) + dy * (yy * dy + yz * dz) + zz * dz * dz));
                }
            }
        }
        return [Volume.Stretching(grid, norms)];
    }
}
