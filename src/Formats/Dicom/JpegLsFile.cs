using System.Buffers.Binary;

namespace MedReg.Formats.Dicom;

/// <summary>Parses the marker segments of a JPEG-LS frame (ITU-T T.87, annex C), and decodes its scans.</summary>
internal static class JpegLsFile
{
    private const byte StartOfFrame = 0xF7,
        Presets = 0xF8,
        StartOfScan = 0xDA,
        RestartInterval = 0xDD,
        ColourTransform = 0xE8;

    /// <summary>Returns interleaved samples. <paramref name="checkSize"/> is given the width, height and components.</summary>
    public static ushort[] Decode(byte[] bytes, Action<int, int, int> checkSize)
    {
        ushort[] samples = [];
        byte[] identifiers = [];
        int[] presets = new int[5];
        int width = 0,
            precision = 0,
            done = 0;
        int at = 2;
        while (done == 0 || done < identifiers.Length)
        {
            // Within a scan, a byte after FF is below 80.
            while (bytes[at] != 0xFF || bytes[at + 1] is < 0x80 or 0xFF)
                at++;
            byte marker = bytes[at + 1];
            var segment = bytes.AsSpan(at + 4, Word(bytes, at + 2) - 2);
            at += 4 + segment.Length;
            switch (marker)
            {
                case StartOfFrame:
                    (precision, width) = (segment[0], Word(segment, 3));
                    checkSize(width, Word(segment, 1), segment[5]);
                    samples = new ushort[width * Word(segment, 1) * segment[5]];
                    identifiers = [.. segment[6..].ToArray().Chunk(3).Select(component => component[0])];
                    break;
                case Presets when segment[0] == 1:
                    for (int i = 0; i < presets.Length; i++)
                        presets[i] = Word(segment, 1 + 2 * i);
                    break;
                case Presets:
                case RestartInterval when segment.ContainsAnyExcept((byte)0):
                case ColourTransform when segment is [(byte)'m', (byte)'r', (byte)'f', (byte)'x', not 0]:
                    throw new InvalidDataException("it uses a rare extension");
                case StartOfScan:
                    int count = segment[0];
                    int[] components =
                    [
                        .. segment.Slice(1, 2 * count).ToArray().Chunk(2).Select(each => Array.IndexOf(identifiers, each[0])),
                    ];
                    if (precision is < 2 or > 16 || count == 0 || components.Contains(-1) || segment[2 * count + 3] != 0)
                        throw new InvalidDataException("its scan is not valid");
                    var scan = new JpegLsScan(bytes, at, precision, near: segment[2 * count + 1], presets);
                    scan.Decode(samples, width, identifiers.Length, components, bySample: segment[2 * count + 2] == 2);
                    done += count;
                    break;
            }
        }
        return samples;
    }

    private static int Word(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt16BigEndian(bytes[at..]);
}
