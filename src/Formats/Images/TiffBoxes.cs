using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using NetVips;

namespace MedReg.Formats.Images;

/// <summary>Reads boxes of a large TIFF picture through libvips, which decodes only the tiles that are needed.</summary>
internal sealed class TiffBoxes(string path, Grid grid, ScalarType type, int bands)
{
    private static readonly VoxelBox Size = VoxelBox.Sized(512, 512, 1);

    private readonly ChunkCache cache = new();

    private readonly Lazy<NetVips.Image> picture = new(() =>
        NetVips.Image.Tiffload(path, unlimited: true, access: Enums.Access.Random, failOn: Enums.FailOn.Error)
    );

    /// <summary>The bands of a chunk are decoded and cached together.</summary>
    public BoxSource Band(int band) =>
        new ChunkedSource(grid, new(type), Size, chunk => cache.Get(chunk, Size.LongCount * bands * type.Bytes(), Decode)[band]);

    private Voxels[] Decode(VoxelBox chunk) => Files.InputFile.Reading(path, () => PictureFile.Decoding<Voxels[]>(() =>
            {
                var inside = chunk.Within(VoxelBox.Of(grid));
                using var region = Region.New(picture.Value);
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
