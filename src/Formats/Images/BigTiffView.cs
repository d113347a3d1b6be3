using BitMiracle.LibTiff.Classic;

namespace MedReg.Formats.Images;

/// <summary>
/// Shows LibTiff.NET a BigTIFF's directories in the form that it reads correctly: little-endian, and with single numbers in 32
/// bits where they fit. The samples are left as they are. In a big-endian file the predictor is hidden too, as it depends on that
/// order.
/// </summary>
internal sealed class BigTiffView : TiffStream
{
    private const int EntryBytes = 20;

    /// <summary>TIFF's field types.</summary>
    private const byte Long = 4,
        Rational = 5,
        SignedRational = 10,
        Long8 = 16;

    private readonly Stream file;
    private readonly SortedList<long, byte[]> patches = [];

    /// <summary>The file's sizes must have passed <see cref="TiffClaims"/>.</summary>
    public BigTiffView(Stream file)
    {
        this.file = file;
        byte[] header = patches[0] = Part(0, 16);
        IsBigEndian = header[0] == 'M';
        (header[0], header[1]) = ((byte)'I', (byte)'I');
        Swap(header.AsSpan(2, 6), 2);
        Swap(header.AsSpan(8), 8);
        long directory = BitConverter.ToInt64(header, 8);
        while (directory > 0 && directory < file.Length && !patches.ContainsKey(directory))
            directory = Patch(directory);
        file.Position = 0;
    }

    public bool IsBigEndian { get; }

    /// <summary>The predictor that is hidden; null if none is.</summary>
    public int? Predictor { get; private set; }

    public static bool Recognise(ReadOnlySpan<byte> start) => start is [_, _, 0, 43, ..] or [_, _, 43, 0, ..];

    public override int Read(object clientData, byte[] buffer, int offset, int count)
    {
        long start = file.Position;
        int read = file.ReadAtLeast(buffer.AsSpan(offset, count), count, throwOnEndOfStream: false),
            first = 0;
        for (int step = patches.Count; step > 0; step /= 2)
        {
            while (first + step < patches.Count && patches.GetKeyAtIndex(first + step) <= start)
                first += step;
        }
        for (int i = first; i < patches.Count && patches.GetKeyAtIndex(i) < start + read; i++)
        {
            var (at, bytes) = (patches.GetKeyAtIndex(i), patches.GetValueAtIndex(i));
            var (from, to) = (Math.Max(at, start), Math.Min(at + bytes.Length, start + read));
            if (from < to)
                bytes.AsSpan((int)(from - at), (int)(to - from)).CopyTo(buffer.AsSpan(offset + (int)(from - start)));
        }
        return read;
    }

    private byte[] Part(long start, long length)
    {
        if (start < 0 || length < 0 || length > Math.Min(Array.MaxLength, file.Length - start))
            throw new EndOfStreamException();
        var bytes = new byte[length];
        file.Position = start;
        file.ReadExactly(bytes);
        return bytes;
    }

    private void Swap(Span<byte> bytes, int width) => RawVoxels.Swap(bytes, IsBigEndian ? width : 1);

    /// <returns>The offset of the next directory.</returns>
    private long Patch(long start)
    {
        long entries = Math.Clamp(new BinaryHeader(Part(start, 8), IsBigEndian).Int64(0), 0, int.MaxValue);
        byte[] directory = patches[start] = Part(start, 16 + entries * EntryBytes);
        Swap(directory.AsSpan(0, 8), 8);
        Swap(directory.AsSpan(^8), 8);
        for (int at = 8; at < directory.Length - 8; at += EntryBytes)
        {
            var entry = directory.AsSpan(at, EntryBytes);
            Swap(entry[..4], 2);
            Swap(entry[4..12], 8);
            int type = BitConverter.ToUInt16(entry[2..]),
                width = TiffClaims.WidthOf(type),
                part = type is Rational or SignedRational ? 4 : width;
            long length = BitConverter.ToInt64(entry[4..]) * width;
            Swap(entry[12..], length > 8 ? 8 : part);
            long value = BitConverter.ToInt64(entry[12..]);
            if (length > 8 && IsBigEndian)
                Swap(patches[value] = Part(value, length), part);
            if (type == Long8 && length == 8 && value <= int.MaxValue)
                entry[2] = Long;
            if (IsBigEndian && (TiffTag)BitConverter.ToUInt16(entry) == TiffTag.PREDICTOR)
                (Predictor, entry[12]) = (entry[12], 1);
        }
        return BitConverter.ToInt64(directory.AsSpan(^8));
    }
}
