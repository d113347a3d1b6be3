using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using MedReg.Formats.Images;
using MedReg.Formats.Text;

namespace MedReg.Formats.Dicom;

/// <summary>The parsed attributes of one DICOM data set or sequence item. Empty and absent attributes read as null.</summary>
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

    /// <summary>Reads a value of representation US.</summary>
    public int? UInt16(DicomTag tag) =>
        Bytes(tag) is { Length: >= 2 } bytes
            ? (bigEndian ? BinaryPrimitives.ReadUInt16BigEndian(bytes) : BinaryPrimitives.ReadUInt16LittleEndian(bytes))
            : null;

    /// <summary>Reads the values of representation US.</summary>
    public double[] Words(DicomTag tag) => Binary(tag, sizeof(ushort), (fields, at) => (ushort)fields.Int16(at));

    /// <summary>Reads the values of representation UL.</summary>
    public double[] Integers(DicomTag tag) => Binary(tag, sizeof(int), (fields, at) => fields.Int32(at));

    /// <summary>Reads the values of representation FL.</summary>
    public double[] Singles(DicomTag tag) => Binary(tag, sizeof(float), (fields, at) => fields.Single(at));

    /// <summary>Reads the values of representation FD.</summary>
    public double[] Doubles(DicomTag tag) => Binary(tag, sizeof(double), (fields, at) => fields.Double(at));

    /// <summary>The values of a text with several, such as ImageType.</summary>
    public string[] Texts(DicomTag tag) => Text(tag).Split('\\', StringSplitOptions.TrimEntries);

    /// <summary>Reads a DS or IS value, and throws unless it has at least <paramref name="count"/> numbers.</summary>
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

    /// <summary>Reads a number that is used only for sorting or naming; 0 if it is absent or malformed.</summary>
    public double Key(DicomTag tag) =>
        double.TryParse(Text(tag).Split('\\')[0], NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsFinite(number)
            ? number
            : 0;

    /// <summary>Empty unless every number is finite.</summary>
    private double[] Binary(DicomTag tag, int width, Func<BinaryHeader, int, double> read)
    {
        if (Bytes(tag) is not { } bytes || bytes.Length % width != 0)
            return [];
        var fields = new BinaryHeader(bytes, bigEndian);
        double[] numbers = [.. Enumerable.Range(0, bytes.Length / width).Select(i => read(fields, i * width))];
        return Array.TrueForAll(numbers, double.IsFinite) ? numbers : [];
    }
}
