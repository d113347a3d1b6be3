using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.InteropServices;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;

namespace MedReg.Formats.Images;

/// <summary>Binary voxels, one volume after another: the body of every volume format.</summary>
internal static class RawVoxels
{
    /// <summary>An upper bound on Deflate's compression ratio.</summary>
    private const int GreatestCompression = 1040;

    /// <summary>The number of voxels that are interleaved at a time.</summary>
    private const int Run = 1 << 14;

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

    /// <summary>Writes the volumes' voxels in turn, as the components of one volume.</summary>
    public static void WriteInterleaved(Stream stream, Image[] components)
    {
        int width = components[0].Voxels.Type.Bytes();
        foreach (var (start, count) in components[0].Voxels.Blocks())
        {
            foreach (
                var (part, length) in Enumerable
                    .Range(0, Blocks.CountFor(count, Run))
                    .Select(i => (start + i * Run, Math.Min(Run, count - i * Run)))
            )
                stream.Write(Interleave(components, part, length, width));
        }
    }

    /// <summary>Splits interleaved voxels into one array per component.</summary>
    public static IEnumerable<Voxels> Deinterleave(Voxels all, int components)
    {
        for (int component = 0; component < components; component++)
        {
            var one = Voxels.Allocate(all.Type, all.Count / components);
            if (all.Type.Bytes() == 1)
                Pick(all.Bytes(component, all.Count - component), one.Bytes(0, one.Count), components);
            else
            {
                for (int i = 0; i < one.Count; i++)
                    all.Bytes(i * components + component, 1).CopyTo(one.Bytes(i, 1));
            }
            yield return one;
        }
    }

    public static byte[] Interleave(Image[] components, int start, int count, int width)
    {
        var bytes = new byte[count * width * components.Length];
        foreach (var (component, image) in components.Index())
        {
            var own = image.Voxels.Bytes(start, count);
            for (int part = 0; part < width; part++)
            {
                for (int i = part, at = component * width + part; i < own.Length; i += width, at += components.Length * width)
                    bytes[at] = own[i];
            }
        }
        return bytes;
    }

    private static void Pick(ReadOnlySpan<byte> all, Span<byte> one, int stride)
    {
        for (int i = 0; i < one.Length; i++)
            one[i] = all[i * stride];
    }

    public static void Swap(Span<byte> bytes, int width)
    {
        if (width == 2)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, short>(bytes), MemoryMarshal.Cast<byte, short>(bytes));
        if (width == 4)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, int>(bytes), MemoryMarshal.Cast<byte, int>(bytes));
        if (width == 8)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, long>(bytes), MemoryMarshal.Cast<byte, long>(bytes));
    }
}
