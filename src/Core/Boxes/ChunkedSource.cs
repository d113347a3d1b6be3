using MedReg.Core.Geometry;
using MedReg.Core.Imaging;

namespace MedReg.Core.Boxes;

/// <summary>A volume that is stored in chunks of one size.</summary>
/// <param name="grid">The volume's grid.</param>
/// <param name="stored">Its type.</param>
/// <param name="size">The size of a chunk.</param>
/// <param name="chunkAt">Gives all voxels of a chunk, also where that reaches beyond the volume.</param>
internal sealed class ChunkedSource(Grid grid, StoredType stored, VoxelBox size, Func<VoxelBox, Voxels> chunkAt)
    : BoxSource(grid, stored)
{
    /// <summary>Beyond these, a small box in any orientation would need far more voxels than it has.</summary>
    private const long LargestCompact = 1 << 23,
        LargestCompactFace = 1 << 16;

    public VoxelBox ChunkSize => size;

    /// <summary>Whether boxes can be read in any order at little cost. That is not so for whole planes.</summary>
    public bool IsCompact =>
        size.LongCount <= LargestCompact && (Grid.Depth == 1 || (long)size.Width * size.Height <= LargestCompactFace);

    public static ChunkedSource Cached(Grid grid, StoredType stored, VoxelBox size, Func<VoxelBox, Voxels> load)
    {
        var cache = new ChunkCache();
        return new(grid, stored, size, chunk => cache.Get(chunk, size.LongCount * stored.Type.Bytes(), load));
    }

    public Voxels ChunkAt(VoxelBox chunk) => chunkAt(chunk);

    public override void Read(VoxelBox box, Voxels into)
    {
        foreach (var chunk in box.Tiles(size))
            VoxelBox.Copy(chunkAt(chunk), chunk, into, box);
    }
}
