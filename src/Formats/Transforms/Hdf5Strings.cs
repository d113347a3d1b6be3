using System.Buffers.Binary;

namespace MedReg.Formats.Transforms;

/// <summary>Relabels PureHDF's UTF-8 strings as ASCII, which ITK requires. HDF5 does not convert between the two.</summary>
internal static class Hdf5Strings
{
    /// <summary>A datatype message for strings of variable length, whose third byte is the character set.</summary>
    private static ReadOnlySpan<byte> Utf8Type => [0x39, 0x11, 0x01, 0x00, 0x10, 0x00, 0x00, 0x00];

    /// <summary>Patches each string data set of a file, and updates the checksum of its version 2 object header.</summary>
    public static void DeclareAscii(Span<byte> file)
    {
        int type;
        while ((type = file.LastIndexOf(Utf8Type)) >= 0)
            Patch(file, type);
    }

    private static void Patch(Span<byte> file, int type)
    {
        file[type + 2] = 0;
        var header = file[file[..type].LastIndexOf("OHDR"u8)..];
        int sizeBytes = 1 << (header[5] & 3);
        int end = 6 + sizeBytes + (int)new System.Numerics.BigInteger(header.Slice(6, sizeBytes), isUnsigned: true);
        BinaryPrimitives.WriteUInt32LittleEndian(header[end..], Checksum(header[..end]));
    }

    /// <summary>Jenkins' lookup3, which takes twelve bytes at a time into three words.</summary>
    private static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        byte[] padded = [.. bytes, .. new byte[11]];
        uint start = 0xDEADBEEF + (uint)bytes.Length;
        uint[] words = [start, start, start];
        for (int at = 0; at < bytes.Length; at += 12)
        {
            for (int i = 0; i < 3; i++)
                words[i] += BinaryPrimitives.ReadUInt32LittleEndian(padded.AsSpan(at + 4 * i));
            if (at + 12 < bytes.Length)
                Mix(words);
        }
        int[] rotations = [14, 11, 25, 16, 4, 14, 24];
        foreach (var (i, bits) in rotations.Index())
        {
            uint previous = words[(i + 1) % 3];
            words[(i + 2) % 3] = (words[(i + 2) % 3] ^ previous) - uint.RotateLeft(previous, bits);
        }
        return words[2];
    }

    private static void Mix(uint[] words)
    {
        int[] rotations = [4, 6, 8, 16, 19, 4];
        foreach (var (i, bits) in rotations.Index())
        {
            uint previous = words[(i + 2) % 3];
            words[i % 3] = (words[i % 3] - previous) ^ uint.RotateLeft(previous, bits);
            words[(i + 2) % 3] += words[(i + 1) % 3];
        }
    }
}
