using System.Buffers.Binary;
using System.IO.Compression;
using System.Numerics;
using System.Runtime.InteropServices;
using ICSharpCode.SharpZipLib.BZip2;
using MedReg.Formats.Text;
using SharpCompress.Compressors.Xz;
using SharpCompress.Compressors.ZStandard;

namespace MedReg.Formats.Stores;

/// <summary>The compressions and the checksum of Zarr's and N5's chunks.</summary>
internal static class ChunkCodecs
{
    public const string None = "raw";

    private static readonly string[] Names = [None, "blosc", "zstd", "gzip", "zlib", "bzip2", "bz2", "xz"];

    public static string Checked(string name) =>
        Names.Contains(name)
            ? name
            : throw new BadInputException(
                $"its codec '{TextFile.Excerpt(name)}' is not supported; {string.Join(", ", Names)} are"
            );

    /// <summary>Throws <see cref="InvalidDataException"/> unless it fills <paramref name="plain"/> exactly.</summary>
    public static void Decode(string name, ArraySegment<byte> packed, Span<byte> plain)
    {
        if (name == "blosc")
        {
            Blosc.Decode(packed, plain);
            return;
        }
        try
        {
            using var source = new MemoryStream(packed.Array!, packed.Offset, packed.Count);
            using Stream stream = name switch
            {
                "zstd" => new DecompressionStream(source),
                "gzip" => new GZipStream(source, CompressionMode.Decompress),
                "zlib" => new ZLibStream(source, CompressionMode.Decompress),
                "bzip2" or "bz2" => new BZip2InputStream(source),
                "xz" => new XZStream(source),
                _ => source,
            };
            stream.ReadExactly(plain);
            // Reading past the end also verifies a checksum.
            if (stream.ReadByte() >= 0)
                throw new InvalidDataException();
        }
        catch (Exception error) when (error is not (OutOfMemoryException or InvalidDataException))
        {
            // The libraries throw many exception types on damaged data.
            throw new InvalidDataException(error.Message, error);
        }
    }

    public static uint Crc32C(ReadOnlySpan<byte> bytes)
    {
        uint sum = uint.MaxValue;
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(bytes))
            sum = BitOperations.Crc32C(sum, word);
        foreach (byte last in bytes[(bytes.Length & ~7)..])
            sum = BitOperations.Crc32C(sum, last);
        return ~sum;
    }

    /// <summary>Verifies and removes a final CRC-32C.</summary>
    public static ArraySegment<byte> WithoutChecksum(ArraySegment<byte> bytes) =>
        bytes.Count >= 4 && Crc32C(bytes[..^4]) == BinaryPrimitives.ReadUInt32LittleEndian(bytes[^4..])
            ? bytes[..^4]
            : throw new InvalidDataException();
}
