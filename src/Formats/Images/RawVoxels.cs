using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.InteropServices;
using MedReg.Core.Imaging;

namespace MedReg.Formats.Images;

/// <summary>Binary voxels, one volume after another: the body of every volume format.</summary>
internal static class RawVoxels
{
    /// <summary>Deflate cannot shrink data by more than this.</summary>
    private const int GreatestCompression = 1040;

    public static IEnumerable<Voxels> Read(
        Func<Stream> open,
        ScalarType type,
        int voxels,
        int volumes,
        bool bigEndian,
        bool mustEnd = false
    )
    {
        using var stream = open();
        if (MostBytesLeft(stream) < (long)voxels * volumes * type.Bytes())
            throw new EndOfStreamException();
        for (int volume = 0; volume < volumes; volume++)
        {
            var values = Voxels.Allocate(type, voxels);
            foreach (var (start, count) in values.Blocks())
            {
                stream.ReadExactly(values.Bytes(start, count));
                if (bigEndian)
                    Swap(values.Bytes(start, count), type.Bytes());
            }
            // Reading past the last voxel makes a decompressor verify its checksum.
            if (volume == volumes - 1 && stream.ReadByte() >= 0 && mustEnd)
                throw new BadInputException("its data is longer than the header says");
            yield return values;
        }
    }

    public static void Write(Stream stream, IEnumerable<Image> volumes)
    {
        foreach (var volume in volumes)
        {
            foreach (var (start, count) in volume.Voxels.Blocks())
                stream.Write(volume.Voxels.Bytes(start, count));
        }
    }

    public static Stream Skip(Stream stream, long count)
    {
        try
        {
            if (count > MostBytesLeft(stream))
                throw new EndOfStreamException();
            var buffer = new byte[Math.Min(count, 1 << 16)];
            for (; count > 0; count -= buffer.Length)
                stream.ReadExactly(buffer, 0, (int)Math.Min(count, buffer.Length));
            return stream;
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    private static long MostBytesLeft(Stream stream) =>
        stream switch
        {
            GZipStream zipped => zipped.BaseStream.Length * GreatestCompression,
            ZLibStream zipped => zipped.BaseStream.Length * GreatestCompression,
            FileStream or MemoryStream => stream.Length - stream.Position,
            _ => long.MaxValue,
        };

    private static void Swap(Span<byte> bytes, int width)
    {
        if (width == 2)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, short>(bytes), MemoryMarshal.Cast<byte, short>(bytes));
        if (width == 4)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, int>(bytes), MemoryMarshal.Cast<byte, int>(bytes));
        if (width == 8)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, long>(bytes), MemoryMarshal.Cast<byte, long>(bytes));
    }
}
