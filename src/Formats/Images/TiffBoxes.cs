using System.Runtime.InteropServices;
using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using NetVips;

namespace MedReg.Formats.Images;

/// <summary>Reads boxes of a large TIFF picture through libvips, which decodes only the tiles that are needed.</summary>
internal sealed partial class TiffBoxes(string path, Grid grid, ScalarType type, int bands)
{
    /// <summary>
    /// libvips caches two rows of tiles outside the managed heap, so a tiled file is reopened after this many chunks.
    /// </summary>
    private const int ChunksPerOpening = 16;

    private static readonly VoxelBox Size = VoxelBox.Sized(512, 512, 1);

    private readonly ChunkCache cache = new();

    private readonly Lock gate = new();
    private NetVips.Image? picture;
    private int reads;

    /// <summary>The bands of a chunk are decoded and cached together.</summary>
    public BoxSource Band(int band) =>
        new ChunkedSource(grid, new(type), Size, chunk => cache.Get(chunk, Size.LongCount * bands * type.Bytes(), Decode)[band]);

    private static NetVips.Image Open(string path)
    {
        // libvips aligns each tile's buffer, and glibc before 2.38 may never reuse such blocks of its heap.
        // Mapped blocks are returned to the system.
        const int MapThreshold = -3,
            LeastMappedBytes = 64 << 10;
        _ = SetAllocation(MapThreshold, LeastMappedBytes);
        return NetVips.Image.Tiffload(path, unlimited: true, access: Enums.Access.Random, failOn: Enums.FailOn.Error);
    }

    [LibraryImport("libc", EntryPoint = "mallopt")]
    private static partial int SetAllocation(int parameter, int value);

    /// <summary>A region keeps its picture open for as long as it needs it.</summary>
    private Region NewRegion()
    {
        lock (gate)
        {
            if (++reads % ChunksPerOpening == 0 && picture?.Contains("tile-width") == true)
            {
                picture.Dispose();
                picture = null;
            }
            return Region.New(picture ??= Open(path));
        }
    }

    private Voxels[] Decode(VoxelBox chunk) => Files.InputFile.Reading(path, () => PictureFile.Decoding<Voxels[]>(() =>
            {
                var inside = chunk.Within(VoxelBox.Of(grid));
                using var region = NewRegion();
                byte[] bytes = region.Fetch(inside.X, inside.Y, inside.Width, inside.Height);
                var all = Voxels.Allocate(type, inside.Count * bands);
                bytes.CopyTo(all.Bytes(0, all.Count));
                Voxels Padded(Voxels band)
                {
                    var whole = Voxels.Allocate(type, chunk.Count);
                    VoxelBox.Copy(band, inside, whole, chunk);
                    return whole;
                }
                return [.. RawVoxels.Deinterleave(all, bands).Select(band => inside == chunk ? band : Padded(band))];
            }));
}
