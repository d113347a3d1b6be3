using System.Runtime.InteropServices;
using MedReg.Core.Geometry;
using MedReg.Core.Transforms;

namespace MedReg.Formats.Stored;

/// <summary>A field in an earlier release's checkpoint: its grid, and the little-endian floats of x, of y and of z.</summary>
internal sealed record FieldRecord(int[] Size, double[] VoxelToWorld, byte[][] Components)
{
    public DisplacementField ToField()
    {
        if (Size is [var width, var height, var depth] && Grid.Allows(width, height, depth) && VoxelToWorld.Length == 12)
        {
            var grid = new Grid(width, height, depth, Affine.FromRows(VoxelToWorld));
            float[][] components = Array.ConvertAll(Components, bytes => MemoryMarshal.Cast<byte, float>(bytes).ToArray());
            bool IsSound(float[] values) => values.Length == grid.Count && Array.TrueForAll(values, float.IsFinite);
            if (grid.VoxelToWorld.IsInvertible && components.Length == 3 && Array.TrueForAll(components, IsSound))
                return new(grid, components);
        }
        throw new BadInputException("the checkpoint is damaged");
    }
}
