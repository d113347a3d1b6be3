using System.Text;
using System.Text.RegularExpressions;
using MedReg.Formats.Images;
using MedReg.Formats.Text;

namespace MedReg.Formats.Dicom;

/// <summary>Reads Siemens' private CSA headers.</summary>
internal static partial class SiemensHeader
{
    /// <summary>The number of slices in the text of the protocol; null if it is not there.</summary>
    public static int? ProtocolSlices(DataSet header) =>
        SliceCount().Match(Encoding.Latin1.GetString(header.Bytes(DicomTag.SiemensSeriesHeader) ?? [])) is { Success: true } match
            ? int.Parse(match.Groups[1].Value, null)
            : null;

    /// <summary>
    /// Reads the numbers of one entry of the private CSA header. An entry has a 64-byte name, then 20 bytes with the item count
    /// at offset 76. Each item has four 32-bit lengths, then its text padded to a multiple of four bytes.
    /// </summary>
    public static double[] Field(DataSet header, string name)
    {
        byte[] bytes = header.Bytes(DicomTag.SiemensImageHeader) ?? [];
        int at = bytes.AsSpan().IndexOf(Encoding.ASCII.GetBytes(name + '\0'));
        if (at < 0)
            return [];
        var fields = new BinaryHeader(bytes, BigEndian: false);
        int items = Math.Min(fields.Int32(at + 76), 16);
        List<double> numbers = [];
        at += 84;
        while (numbers.Count < items)
        {
            int length = fields.Int32(at + 4);
            if (
                length <= 0
                || length > bytes.Length - at - 16
                || !Numbers.TryParse(Encoding.ASCII.GetString(bytes, at + 16, length).Split('\0')[0], out double number)
            )
                break;
            numbers.Add(number);
            at += 16 + (length + 3) / 4 * 4;
        }
        return [.. numbers];
    }

    [GeneratedRegex(@"sSliceArray\.lSize\s*=\s*([0-9]{1,5})")]
    private static partial Regex SliceCount();
}
