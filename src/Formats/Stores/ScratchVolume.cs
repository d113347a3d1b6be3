using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Files;
using Microsoft.Win32.SafeHandles;

namespace MedReg.Formats.Stores;

/// <summary>
/// A volume in an unnamed temporary file of uncompressed tiles. It is written by any threads, and only then read.
/// </summary>
internal sealed class ScratchVolume
{
    private readonly SafeFileHandle file;
    private readonly VoxelBox size;
    private readonly Grid grid;
    private readonly int bytes;

    /// <param name="grid">The volume's grid.</param>
    /// <param name="stored">Its type.</param>
    /// <param name="folder">Where the file lies; null for the system's temporary folder.</param>
    public ScratchVolume(Grid grid, StoredType stored, string? folder = null)
    {
        this.grid = grid;
        file = Disk.Unnamed(folder);
        size = VoxelBox.SizeFor(grid, cube: 64, square: 256).Within(VoxelBox.Of(grid));
        bytes = stored.Type.Bytes();
        Source = ChunkedSource.Cached(grid, stored, size, tile =>
        {
            var voxels = Voxels.Allocate(stored.Type, tile.Count);
            RandomAccess.Read(file, voxels.Bytes(0, voxels.Count), OffsetOf(tile));
            return voxels;
        });
    }

    public ChunkedSource Source { get; }

    /// <summary>The source itself if its chunks are compact, and otherwise a copy that is made in one pass over them.</summary>
    public static BoxSource Compact(BoxSource source)
    {
        if (source is not ChunkedSource { IsCompact: false } chunked)
            return source;
        var copy = new ScratchVolume(source.Grid, source.Stored);
        foreach (var chunk in source.Whole.Tiles(chunked.ChunkSize))
            copy.Write(chunked.ChunkAt(chunk), chunk);
        return copy.Source;
    }

    /// <summary>Copies planes as they are read, for a file that cannot be read in another order.</summary>
    public static BoxSource OfPlanes(Grid grid, StoredType stored, IEnumerable<Voxels> planes)
    {
        var copy = new ScratchVolume(grid, stored);
        foreach (var (z, plane) in planes.Index())
            copy.Write(plane, new(0, 0, z, grid.Width, grid.Height, 1));
        return copy.Source;
    }

    public void Write(Voxels voxels, VoxelBox box)
    {
        var inside = box.Within(VoxelBox.Of(grid));
        var rows = Voxels.Allocate(voxels.Type, size.Width * Math.Min(size.Height, box.Height));
        foreach (var tile in inside.Tiles(size))
        {
            var part = tile.Within(inside);
            // Whole rows of a tile are consecutive in the file. Others are written singly, to spare their neighbours.
            bool hasWholeRows = part.Width == tile.Within(VoxelBox.Of(grid)).Width;
            var run = hasWholeRows ? part with { Width = tile.Width, Depth = 1 } : part with { Height = 1, Depth = 1 };
            for (int z = part.Z; z < part.Z + part.Depth; z++)
            {
                for (int y = part.Y; y < part.Y + part.Height; y += run.Height)
                {
                    VoxelBox.Copy(voxels, box, rows, run with { Y = y, Z = z });
                    RandomAccess.Write(file, rows.Bytes(0, run.Count), OffsetOf(tile) + (long)tile.IndexOf(part.X, y, z) * bytes);
                }
            }
        }
    }

    private long OffsetOf(VoxelBox tile)
    {
        long across = (grid.Width + size.Width - 1) / size.Width,
            down = (grid.Height + size.Height - 1) / size.Height;
        return (tile.X / size.Width + across * (tile.Y / size.Height + down * (tile.Z / size.Depth))) * size.Count * bytes;
    }
}
