using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using K4os.Compression.LZ4;

namespace MedReg.Formats.Stores;

/// <summary>
/// The container of Blosc 1: a header of 16 bytes, the offset of each block, and the blocks. A block's bytes or bits are grouped
/// by their significance, and it may be split into one compressed stream for each byte of a value.
/// </summary>
internal static class Blosc
{
    private const int HeaderBytes = 16,
        BlockBytes = 1 << 18;

    /// <summary>The header's flags. The top three bits name the codec.</summary>
    private const int ShufflesBytes = 1,
        IsStored = 2,
        ShufflesBits = 4,
        IsUnsplit = 16,
        Lz4 = 1,
        Zlib = 3,
        Zstandard = 4;

    /// <summary>Blocks of wider or fewer values are never split.</summary>
    private const int MostSplits = 16,
        LeastSplitValues = 128;

    /// <summary>Throws <see cref="InvalidDataException"/> unless it fills <paramref name="plain"/> exactly.</summary>
    public static void Decode(ArraySegment<byte> packed, Span<byte> plain)
    {
        int Number(int at) =>
            at >= 0 && at <= packed.Count - 4
                ? BinaryPrimitives.ReadInt32LittleEndian(packed.AsSpan(at))
                : throw new InvalidDataException();
        if (Number(12) > packed.Count || Number(4) != plain.Length || packed[3] == 0)
            throw new InvalidDataException();
        var (flags, width, blockBytes) = (packed[2], packed[3], Number(8));
        if ((flags & IsStored) != 0)
        {
            (
                packed.Count - HeaderBytes >= plain.Length
                    ? packed.AsSpan(HeaderBytes, plain.Length)
                    : throw new InvalidDataException()
            ).CopyTo(plain);
            return;
        }
        if (blockBytes <= 0 || blockBytes > plain.Length)
            throw new InvalidDataException();
        byte[] buffer = ArrayPool<byte>.Shared.Rent(blockBytes);
        for (int block = 0; (long)block * blockBytes < plain.Length; block++)
        {
            var output = plain.Slice(block * blockBytes, Math.Min(blockBytes, plain.Length - block * blockBytes));
            bool isSplit =
                (flags & IsUnsplit) == 0
                && width <= MostSplits
                && blockBytes / width >= LeastSplitValues
                && output.Length == blockBytes;
            int streams = isSplit ? width : 1,
                at = Number(HeaderBytes + 4 * block);
            for (int stream = 0; stream < streams; stream++)
            {
                int length = Number(at);
                if (length < 0 || length > packed.Count - at - 4)
                    throw new InvalidDataException();
                DecodeStream(
                    flags >> 5,
                    packed.Slice(at + 4, length),
                    buffer.AsSpan(stream * (output.Length / streams), output.Length / streams)
                );
                at += 4 + length;
            }
            if ((flags & ShufflesBits) != 0)
                UnshuffleBits(buffer.AsSpan(0, output.Length), output, width);
            else
                Unshuffle(buffer.AsSpan(0, output.Length), output, (flags & ShufflesBytes) != 0 ? width : 1);
        }
        ArrayPool<byte>.Shared.Return(buffer);
    }

    /// <summary>Shuffles the bytes of values of that width, and compresses with LZ4.</summary>
    public static byte[] Encode(ReadOnlySpan<byte> plain, int width)
    {
        int blockBytes = Math.Min(BlockBytes, plain.Length),
            blocks = (plain.Length + blockBytes - 1) / blockBytes,
            at = HeaderBytes + 4 * blocks;
        byte[] packed = ArrayPool<byte>.Shared.Rent(at + plain.Length + 4 * blocks),
            shuffled = ArrayPool<byte>.Shared.Rent(blockBytes);
        void Put(int place, int value) => BinaryPrimitives.WriteInt32LittleEndian(packed.AsSpan(place), value);
        for (int block = 0; block < blocks; block++)
        {
            var input = plain.Slice(block * blockBytes, Math.Min(blockBytes, plain.Length - block * blockBytes));
            Shuffle(input, shuffled, width);
            // A stream that has the length of its content is taken as uncompressed.
            int length = LZ4Codec.Encode(shuffled.AsSpan(0, input.Length), packed.AsSpan(at + 4, input.Length - 1));
            if (length <= 0)
                shuffled.AsSpan(0, length = input.Length).CopyTo(packed.AsSpan(at + 4));
            Put(HeaderBytes + 4 * block, at);
            Put(at, length);
            at += 4 + length;
        }
        (packed[0], packed[1], packed[2], packed[3]) = (2, 1, Lz4 << 5 | IsUnsplit | ShufflesBytes, (byte)width);
        Put(4, plain.Length);
        Put(8, blockBytes);
        Put(12, at);
        byte[] result = packed[..at];
        ArrayPool<byte>.Shared.Return(packed);
        ArrayPool<byte>.Shared.Return(shuffled);
        return result;
    }

    private static void DecodeStream(int codec, ArraySegment<byte> packed, Span<byte> plain)
    {
        if (packed.Count == plain.Length)
            packed.AsSpan().CopyTo(plain);
        else if (codec is Zlib or Zstandard)
            ChunkCodecs.Decode(codec == Zlib ? "zlib" : "zstd", packed, plain);
        else if (codec != Lz4)
            throw new BadInputException("Blosc's codecs blosclz and snappy are not supported; lz4, zlib and zstd are");
        else if (LZ4Codec.Decode(packed, plain) != plain.Length)
            throw new InvalidDataException();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Shuffle(ReadOnlySpan<byte> values, Span<byte> planes, int width)
    {
        int count = values.Length / width,
            done = 0;
        for (var words = MemoryMarshal.Cast<byte, ushort>(values); width == 2 && done + 16 <= count; done += 16)
        {
            var (first, second) = (Vector128.Create(words[done..]), Vector128.Create(words[(done + 8)..]));
            Vector128.Narrow(first, second).CopyTo(planes[done..]);
            Vector128.Narrow(first >> 8, second >> 8).CopyTo(planes[(count + done)..]);
        }
        for (int plane = 0; plane < width; plane++)
        {
            for (int i = done; i < count; i++)
                planes[plane * count + i] = values[i * width + plane];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Unshuffle(ReadOnlySpan<byte> planes, Span<byte> values, int width)
    {
        int count = width == 1 ? 0 : values.Length / width,
            done = 0;
        for (var words = MemoryMarshal.Cast<byte, ushort>(values); width == 2 && done + 16 <= count; done += 16)
        {
            var (low, high) = (Vector128.Create(planes[done..]), Vector128.Create(planes[(count + done)..]));
            (Vector128.WidenLower(low) | Vector128.WidenLower(high) << 8).CopyTo(words[done..]);
            (Vector128.WidenUpper(low) | Vector128.WidenUpper(high) << 8).CopyTo(words[(done + 8)..]);
        }
        for (int plane = 0; plane < width; plane++)
        {
            for (int i = done; i < count; i++)
                values[i * width + plane] = planes[plane * count + i];
        }
        planes[(count * width)..].CopyTo(values[(count * width)..]);
    }

    /// <summary>
    /// Each bit of a value has a plane of its own. A block is left as it is unless its values fill whole bytes of those.
    /// </summary>
    private static void UnshuffleBits(ReadOnlySpan<byte> planes, Span<byte> values, int width)
    {
        int planeBytes = values.Length / width % 8 == 0 ? values.Length / width / 8 : 0;
        for (int i = 0; i < planeBytes * width; i++)
        {
            var (part, group) = Math.DivRem(i, planeBytes);
            ulong bits = 0;
            for (int bit = 0; bit < 8; bit++)
                bits |= (ulong)planes[(8 * part + bit) * planeBytes + group] << 8 * bit;
            // Transposes the 8 x 8 bits, by exchanging the off-diagonal blocks of side 1, 2 and 4.
            foreach (
                var (shift, mask) in (ReadOnlySpan<(int, ulong)>)
                    [(7, 0x00AA00AA00AA00AA), (14, 0x0000CCCC0000CCCC), (28, 0xF0F0F0F0)]
            )
            {
                ulong changed = (bits ^ bits >> shift) & mask;
                bits ^= changed | changed << shift;
            }
            for (int value = 0; value < 8; value++)
                values[(8 * group + value) * width + part] = (byte)(bits >> 8 * value);
        }
        planes[(8 * planeBytes * width)..].CopyTo(values[(8 * planeBytes * width)..]);
    }
}
