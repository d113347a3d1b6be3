using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using BitMiracle.LibTiff.Classic;
using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Text;
using Microsoft.Win32.SafeHandles;

namespace MedReg.Formats.Stores;

/// <summary>
/// Writes one picture as a pyramidal OME-TIFF: a BigTIFF of deflated tiles, with the reduced levels as sub-directories. Tiles are
/// compressed in any order into a temporary file, and copied from there in theirs.
/// </summary>
internal sealed class SlideWriter(BoxSeries series)
{
    private const int HeaderBytes = 16;

    /// <summary>TIFF's field types.</summary>
    private const ushort Ascii = 2,
        Short = 3,
        Long = 4,
        Long8 = 16;

    private readonly VoxelBox tile = series.First.WorkSize;
    private readonly bool isColour = series is { Traits.Kind: ValueKind.Colour, Count: >= 3 };

    public void Write(Stream stream, PyramidPass pass)
    {
        using var scratch = Disk.Unnamed(pass.Folder);
        var grids = series.Levels();
        var tiles = Compress(grids, scratch, pass);
        long end = HeaderBytes;
        long[][] offsets = [.. tiles.Select(level => level.Select(each => (end += each.Length) - each.Length).ToArray())];

        // The reduced levels' directories come first, so that the main one can name their places.
        using var tail = new MemoryStream();
        tail.Write(new byte[end % 2]);
        long Append(int k, long[] reduced)
        {
            long start = end + tail.Length;
            tail.Write(
                DirectoryOf(start, grids[k], offsets[k], [.. tiles[k].Select(each => (long)each.Length)], k == 0 ? reduced : null)
            );
            return start;
        }
        long main = Append(0, [.. Enumerable.Range(1, grids.Count - 1).Select(k => Append(k, []))]);
        stream.Write([(byte)'I', (byte)'I', 43, 0, 8, 0, 0, 0, .. BitConverter.GetBytes(main)]);
        foreach (var (offset, length) in tiles.SelectMany(level => level))
        {
            var packed = new byte[length];
            RandomAccess.Read(scratch, packed, offset);
            stream.Write(packed);
        }
        tail.WriteTo(stream);
    }

    private List<(long Offset, int Length)[]> Compress(List<Grid> grids, SafeFileHandle scratch, PyramidPass pass)
    {
        List<(long, int)[]> levels = [];
        BoxSource[] channels = [.. series.Volumes];
        long end = 0;
        foreach (var grid in grids)
        {
            int across = (grid.Width + tile.Width - 1) / tile.Width;
            var places = new (long, int)[across * ((grid.Height + tile.Height - 1) / tile.Height)];
            channels = pass.Run(channels, (box, images) =>
            {
                byte[] packed = Deflated(box, images);
                long offset = Interlocked.Add(ref end, packed.Length) - packed.Length;
                RandomAccess.Write(scratch, packed, offset);
                places[box.X / tile.Width + across * (box.Y / tile.Height)] = (offset, packed.Length);
                series.Advance(levels.Count == 0 ? (long)box.Count * images.Length : 0);
            });
            levels.Add(places);
        }
        return levels;
    }

    private byte[] Deflated(VoxelBox box, Image[] channels)
    {
        Image Padded(Image channel)
        {
            var whole = Voxels.Allocate(channel.Voxels.Type, tile.Count);
            VoxelBox.Copy(channel.Voxels, box, whole, tile with { X = box.X, Y = box.Y });
            return channel with { Voxels = whole };
        }
        using var packed = new MemoryStream();
        using (var zipper = new ZLibStream(packed, new ZLibCompressionOptions { CompressionLevel = 2 }))
            zipper.Write(
                RawVoxels.Interleave(Array.ConvertAll(channels, Padded), 0, tile.Count, series.First.Stored.Type.Bytes())
            );
        return packed.ToArray();
    }

    /// <summary>
    /// A directory and, after it, the values that do not fit in its entries. Only the main one has <paramref name="reduced"/>.
    /// </summary>
    private byte[] DirectoryOf(long start, Grid grid, long[] offsets, long[] lengths, long[]? reduced)
    {
        var type = series.First.Stored.Type;
        SortedDictionary<TiffTag, (ushort Type, int Count, byte[] Bytes)> fields = [];
        void Add<T>(TiffTag tag, ushort kind, params T[] values)
            where T : struct
        {
            if (values.Length > 0)
                fields[tag] = (kind, values.Length, MemoryMarshal.AsBytes(values.AsSpan()).ToArray());
        }
        void AddShorts(TiffTag tag, int value, int count = 1) =>
            Add(tag, Short, Enumerable.Repeat((ushort)value, count).ToArray());
        Add(TiffTag.SUBFILETYPE, Long, reduced is null ? 1 : 0);
        Add(TiffTag.IMAGEWIDTH, Long, grid.Width);
        Add(TiffTag.IMAGELENGTH, Long, grid.Height);
        AddShorts(TiffTag.BITSPERSAMPLE, 8 * type.Bytes(), series.Count);
        AddShorts(TiffTag.COMPRESSION, (int)Compression.ADOBE_DEFLATE);
        AddShorts(TiffTag.PHOTOMETRIC, (int)(isColour ? Photometric.RGB : Photometric.MINISBLACK));
        Add(TiffTag.IMAGEDESCRIPTION, Ascii, reduced is null ? [] : Encoding.ASCII.GetBytes(Description() + "\0"));
        AddShorts(TiffTag.SAMPLESPERPIXEL, series.Count);
        AddShorts(TiffTag.PLANARCONFIG, (int)PlanarConfig.CONTIG);
        AddShorts(TiffTag.TILEWIDTH, tile.Width);
        AddShorts(TiffTag.TILELENGTH, tile.Height);
        Add(TiffTag.TILEOFFSETS, Long8, offsets);
        Add(TiffTag.TILEBYTECOUNTS, Long8, lengths);
        Add(TiffTag.SUBIFD, Long8, reduced ?? []);
        AddShorts(
            TiffTag.EXTRASAMPLES,
            (int)(isColour ? ExtraSample.UNASSALPHA : ExtraSample.UNSPECIFIED),
            series.Count - (isColour ? 3 : 1)
        );
        AddShorts(TiffTag.SAMPLEFORMAT, (int)TiffWriter.FormatOf(type), series.Count);

        List<byte> entries = [.. BitConverter.GetBytes((long)fields.Count)],
            values = [];
        long valuesStart = start + 16 + 20 * fields.Count;
        foreach (var (tag, (kind, count, bytes)) in fields)
        {
            byte[] value =
                bytes.Length <= 8 ? [.. bytes, .. new byte[8 - bytes.Length]] : BitConverter.GetBytes(valuesStart + values.Count);
            entries.AddRange([
                .. BitConverter.GetBytes((ushort)tag),
                .. BitConverter.GetBytes(kind),
                .. BitConverter.GetBytes((long)count),
                .. value,
            ]);
            if (bytes.Length > 8)
                values.AddRange([.. bytes, .. new byte[bytes.Length % 2]]);
        }
        return [.. entries, .. new byte[8], .. values];
    }

    private string Description()
    {
        var (grid, stored) = (series.Grid, series.First.Stored);
        string type =
            stored.Type == ScalarType.Float32 ? "float"
            : stored.Type == ScalarType.Float64 ? "double"
            : stored.Name;
        string Size(char axis, double step) => series.InPixels ? "" : $" PhysicalSize{axis}=\"{Numbers.Join([1000 * step])}\"";
        return "<?xml version=\"1.0\" encoding=\"UTF-8\"?><OME xmlns=\"http://www.openmicroscopy.org/Schemas/OME/2016-06\">"
            + $"<Image ID=\"Image:0\"><Pixels ID=\"Pixels:0\" DimensionOrder=\"XYCZT\" Type=\"{type}\" Interleaved=\"true\" "
            + $"SizeX=\"{grid.Width}\" SizeY=\"{grid.Height}\" SizeC=\"{series.Count}\" SizeZ=\"1\" SizeT=\"1\""
            + $"{Size('X', grid.Spacing.X)}{Size('Y', grid.Spacing.Y)}>"
            + $"<Channel ID=\"Channel:0:0\" SamplesPerPixel=\"{series.Count}\"/>"
            + "<TiffData IFD=\"0\" PlaneCount=\"1\"/></Pixels></Image></OME>";
    }
}
