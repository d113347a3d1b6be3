using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using MedReg.Formats.Images;
using MedReg.Formats.Text;

namespace MedReg.Formats.Dicom;

/// <summary>The wanted attributes of one DICOM data set or item. One that is empty or absent reads as null.</summary>
internal sealed class DataSet(bool bigEndian)
{
    private readonly Dictionary<DicomTag, byte[]> values = [];
    private readonly Dictionary<DicomTag, List<DataSet>> sequences = [];

    public void Add(DicomTag tag, byte[] value) => values[tag] = value;

    public void Add(DicomTag tag, List<DataSet> items) => sequences[tag] = items;

    public IReadOnlyList<DataSet> Items(DicomTag tag) => sequences.GetValueOrDefault(tag) ?? [];

    public DataSet? Item(DicomTag tag) => Items(tag) is [var first, ..] ? first : null;

    public byte[]? Bytes(DicomTag tag) => values.GetValueOrDefault(tag) is { Length: > 0 } bytes ? bytes : null;

    public string Text(DicomTag tag) =>
        Bytes(tag) is { } bytes
            ? (System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes).Trim(' ', '\0')
            : "";

    /// <summary>Of the value representation US.</summary>
    public int? UInt16(DicomTag tag) =>
        Bytes(tag) is { Length: >= 2 } bytes
            ? (bigEndian ? BinaryPrimitives.ReadUInt16BigEndian(bytes) : BinaryPrimitives.ReadUInt16LittleEndian(bytes))
            : null;

    /// <summary>Of the value representation UL or FD, which only order frames.</summary>
    public double? Binary(DicomTag tag) =>
        Bytes(tag) switch
        {
            { Length: 4 } bytes => new BinaryHeader(bytes, bigEndian).Int32(0),
            { Length: 8 } bytes => new BinaryHeader(bytes, bigEndian).Double(0),
            _ => null,
        };

    /// <summary>
    /// Of the value representation DS or IS. It throws on anything but <paramref name="count"/> numbers or more.
    /// </summary>
    public double[]? Decimals(DicomTag tag, int count)
    {
        if (Text(tag) is not [_, ..] text)
            return null;
        double[] numbers = Array.ConvertAll(text.Split('\\'), word => Numbers.Parse(word, $"its {tag}"));
        return numbers.Length >= count
            ? numbers
            : throw new BadInputException($"its {tag} has {numbers.Length} numbers where {count} are needed");
    }

    public double? Decimal(DicomTag tag) => Decimals(tag, 1)?[0];

    /// <summary>For a number that only orders or names things: 0 if it is absent or malformed.</summary>
    public double Key(DicomTag tag) =>
        double.TryParse(Text(tag).Split('\\')[0], NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsFinite(number)
            ? number
            : 0;
}
