using System.Buffers.Binary;
using System.Collections.Frozen;

namespace MedReg.Formats.Dicom;

/// <summary>The location of the pixel data in a file's stream. The length is null for encapsulated data.</summary>
internal sealed record PixelValue(DicomTag Tag, long Offset, long? Length, bool IsWords);

/// <summary>Parses data elements (PS3.5, section 7) up to the pixel data.</summary>
internal sealed class DicomParser(Stream stream, bool explicitVr, bool bigEndian)
{
    public const uint Item = 0xFFFE_E000,
        SequenceEnd = 0xFFFE_E0DD,
        UndefinedLength = uint.MaxValue;

    private const uint ItemEnd = 0xFFFE_E00D;

    /// <summary>Limits on sequence depth, items per sequence and bytes per value, far above what scanners write.</summary>
    private const int MaxDepth = 32,
        MaxItems = 200_000,
        MaxValueBytes = 4 << 20;

    private static readonly FrozenSet<DicomTag> Wanted = Enum.GetValues<DicomTag>().ToFrozenSet();

    private static readonly FrozenSet<DicomTag> Sequences = Wanted
        .Where(tag =>
            tag.ToString() is var name
            && (name.EndsWith("Sequence", StringComparison.Ordinal) || name.EndsWith("Groups", StringComparison.Ordinal))
        )
        .ToFrozenSet();

    /// <summary>The value representations whose length takes four bytes.</summary>
    private static readonly FrozenSet<int> LongForms = "OB OD OF OL OV OW SQ SV UC UN UR UT UV"
        .Split(' ')
        .Select(Code)
        .ToFrozenSet();

    private readonly long streamLength = stream.Length;
    private readonly byte[] scratch = new byte[8];

    /// <summary>The location of the pixel data; null if the data set has none.</summary>
    public PixelValue? Pixels { get; private set; }

    /// <summary>Whether the two bytes after a tag are a value representation.</summary>
    public static bool LooksExplicit(ReadOnlySpan<byte> element) =>
        element.Length >= 6 && char.IsAsciiLetterUpper((char)element[4]) && char.IsAsciiLetterUpper((char)element[5]);

    /// <summary>The file meta information, which is group 2.</summary>
    public DataSet ReadMeta()
    {
        var meta = new DataSet(bigEndian: false);
        while (stream.Position + 8 <= streamLength)
        {
            long start = stream.Position;
            if (ReadTag() is var tag && tag >> 16 != 2)
            {
                stream.Position = start;
                break;
            }
            ReadElement(tag, meta, depth: 0);
        }
        return meta;
    }

    /// <summary>Adds elements to <paramref name="set"/> as they are read, so those before any damage are kept.</summary>
    public void ReadInto(DataSet set)
    {
        while (Pixels is null && stream.Position + 8 <= streamLength)
            ReadElement(ReadTag(), set, depth: 0);
    }

    private static int Code(string vr) => vr[0] << 8 | vr[1];

    private void ReadElement(uint number, DataSet? set, int depth)
    {
        var tag = (DicomTag)number;
        stream.ReadExactly(scratch, 4, 4);
        // Some writers put implicit elements into explicit files.
        int vr = explicitVr && LooksExplicit(scratch) ? scratch[4] << 8 | scratch[5] : 0;
        uint length =
            vr == 0 ? UInt32(scratch.AsSpan(4))
            : LongForms.Contains(vr) ? ReadLength()
            : UInt16(scratch.AsSpan(6));
        if (depth == 0 && tag is DicomTag.PixelData or DicomTag.FloatPixelData or DicomTag.DoubleFloatPixelData)
        {
            Pixels = new(tag, stream.Position, length == UndefinedLength ? null : length, IsWords: vr == Code("OW"));
            return;
        }
        bool isWanted = set is not null && Wanted.Contains(tag);
        if (length == UndefinedLength || (isWanted && Sequences.Contains(tag) && HoldsItems(number, length)))
        {
            // A sequence with VR UN is always implicit and little-endian, whatever the file's transfer syntax.
            var parser = vr == Code("UN") ? new DicomParser(stream, explicitVr: false, bigEndian: false) : this;
            var items = parser.ReadItems(length, isWanted, areFragments: tag == DicomTag.PixelData, depth + 1);
            if (isWanted)
                set!.Add(tag, items);
            return;
        }
        long end = EndAfter(length);
        if (isWanted && length <= MaxValueBytes)
        {
            var value = new byte[length];
            stream.ReadExactly(value);
            set!.Add(tag, value);
        }
        else
        {
            stream.Position = end;
        }
    }

    /// <summary>Another vendor may keep a plain value under the tag of a private sequence.</summary>
    private bool HoldsItems(uint tag, uint length)
    {
        if ((tag >> 16) % 2 == 0)
            return true;
        if (length < 8)
            return false;
        uint first = ReadTag();
        stream.Position -= 4;
        return first == Item;
    }

    private List<DataSet> ReadItems(uint length, bool keep, bool areFragments, int depth)
    {
        if (depth > MaxDepth)
            throw new BadInputException($"its sequences are nested deeper than the limit of {MaxDepth}");
        List<DataSet> items = [];
        long end = EndAfter(length);
        while (stream.Position < end)
        {
            uint tag = ReadTag();
            uint itemLength = ReadLength();
            if (tag == SequenceEnd)
                break;
            if (tag != Item)
                throw new BadInputException("the file is damaged: a sequence contains an element that is not an item");
            if (keep && items.Count == MaxItems)
                throw new BadInputException($"a sequence has more than the limit of {MaxItems} items");
            if (keep)
                items.Add(new(bigEndian));
            if (itemLength != UndefinedLength && (!keep || areFragments))
                stream.Position = EndAfter(itemLength);
            else
                ReadItem(keep ? items[^1] : null, EndAfter(itemLength), depth);
        }
        return items;
    }

    private void ReadItem(DataSet? item, long end, int depth)
    {
        while (stream.Position < end)
        {
            uint tag = ReadTag();
            if (tag == ItemEnd)
            {
                ReadLength();
                return;
            }
            ReadElement(tag, item, depth);
        }
    }

    private long EndAfter(uint length) =>
        length == UndefinedLength ? long.MaxValue
        : stream.Position + length <= streamLength ? stream.Position + length
        : throw new EndOfStreamException();

    private uint ReadTag()
    {
        stream.ReadExactly(scratch, 0, 4);
        return (uint)UInt16(scratch) << 16 | UInt16(scratch.AsSpan(2));
    }

    private uint ReadLength()
    {
        stream.ReadExactly(scratch, 4, 4);
        return UInt32(scratch.AsSpan(4));
    }

    private ushort UInt16(ReadOnlySpan<byte> bytes) =>
        bigEndian ? BinaryPrimitives.ReadUInt16BigEndian(bytes) : BinaryPrimitives.ReadUInt16LittleEndian(bytes);

    private uint UInt32(ReadOnlySpan<byte> bytes) =>
        bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);
}
