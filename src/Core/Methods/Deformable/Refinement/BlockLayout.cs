using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Deformable.Refinement;

/// <summary>
/// Divides one level's field into blocks. A block is fitted with a halo, and its field is blended with its neighbours' across
/// their faces. The field has a node for each 2 x 2 x 2 voxels.
/// </summary>
internal sealed class BlockLayout
{
    /// <summary>In nodes. With the lattice's margin, a block's rows then fill whole vectors.</summary>
    private const int Halo = 7;

    /// <summary>The nodes on each side of a face that are blended.</summary>
    private const int Overlap = 3;

    private readonly Grid voxels;
    private readonly VoxelBox size;

    public BlockLayout(Grid voxels)
    {
        this.voxels = voxels;
        bool isFlat = voxels.Depth == 1;
        var toVoxels = Affine.Scaling(2, voxels.Dimensions) with { Shift = new(0.5, 0.5, isFlat ? 0 : 0.5) };
        Nodes = new(
            (voxels.Width + 1) / 2,
            (voxels.Height + 1) / 2,
            isFlat ? 1 : Math.Max(2, (voxels.Depth + 1) / 2),
            voxels.VoxelToWorld * toVoxels
        );
        size = VoxelBox.SizeFor(Nodes, cube: 64, square: 512);
        Cores = VoxelBox.Of(Nodes).Pieces(size);
    }

    public Grid Nodes { get; }

    /// <summary>The nodes from one block to the next.</summary>
    public int Side => size.Width;

    /// <summary>Each block's own nodes. Consecutive blocks lie near each other.</summary>
    public VoxelBox[] Cores { get; }

    /// <summary>The voxels on which a block is fitted.</summary>
    public VoxelBox VoxelsOf(VoxelBox core) =>
        core.Padded(Halo) is var (x, y, z, width, height, depth)
            ? new VoxelBox(2 * x, 2 * y, 2 * z, 2 * width, 2 * height, 2 * depth).Within(VoxelBox.Of(voxels))
            : default;

    /// <summary>The nodes to which a block contributes.</summary>
    public VoxelBox KeptOf(VoxelBox core) => core.Padded(Overlap).Within(VoxelBox.Of(Nodes));

    /// <summary>
    /// The weighted mean of the blocks' fields on some nodes, as a <see cref="ChunkedField"/> stores it; null if it is zero.
    /// </summary>
    /// <param name="nodes">The nodes.</param>
    /// <param name="fieldOf">Gives a block's field on the nodes that it keeps; null if it is zero.</param>
    public short[]? Blend(VoxelBox nodes, Func<VoxelBox, short[]?> fieldOf)
    {
        float[]? sums = null;
        var whole = VoxelBox.Of(Nodes);
        foreach (var core in nodes.Padded(Overlap).Within(whole).Tiles(size).Select(whole.Within))
        {
            if (fieldOf(core) is not { } field)
                continue;
            sums ??= new float[3 * nodes.Count];
            var kept = KeptOf(core);
            var both = kept.Within(nodes);
            float[] alongX = [.. Enumerable.Range(both.X, both.Width).Select(x => Weight(x, core.X, core.Width, Nodes.Width))];
            for (int z = both.Z; z < both.Z + both.Depth; z++)
            {
                for (int y = both.Y; y < both.Y + both.Height; y++)
                {
                    float weight = Weight(y, core.Y, core.Height, Nodes.Height) * Weight(z, core.Z, core.Depth, Nodes.Depth);
                    var from = field.AsSpan(3 * kept.IndexOf(both.X, y, z), 3 * both.Width);
                    var to = sums.AsSpan(3 * nodes.IndexOf(both.X, y, z), from.Length);
                    for (int i = 0; i < from.Length; i++)
                        to[i] += weight * alongX[i / 3] * from[i];
                }
            }
        }
        return sums is null ? null : Array.ConvertAll(sums, sum => (short)MathF.Round(sum));
    }

    /// <summary>
    /// It rises linearly across a face that has a neighbour, so that the weights of the two blocks add up to 1.
    /// </summary>
    private static float Weight(int node, int first, int count, int whole)
    {
        float Past(int face) => Math.Clamp((node - face + Overlap + 0.5f) / (2 * Overlap), 0, 1);
        return (first == 0 ? 1 : Past(first)) - (first + count == whole ? 0 : Past(first + count));
    }
}
