using System.Buffers.Binary;
using JpegLibrary;
using MedReg.Core.Imaging;
using MedReg.Formats.Images;
using MedReg.Formats.Text;
using Sdcb.SimdCodecs.Jpeg2000;

namespace MedReg.Formats.Dicom;

/// <summary>Decodes one compressed frame, and checks it against the header.</summary>
internal static class FrameCodecs
{
    private const string Prefix = "1.2.840.10008.1.2.";

    /// <summary>The highest plausible compression ratio. A header that implies more is refused before allocation.</summary>
    private const long GreatestCompression = 20_000;

    private enum Codec
    {
        RunLength,
        Jpeg,
        JpegLs,
        Jpeg2000,
    }

    /// <summary>Whether the syntax is in any JPEG family. The built-in decoders do not support all of them.</summary>
    public static bool IsJpeg(string syntax) => syntax.StartsWith(Prefix + "4.", StringComparison.Ordinal);

    public static void Check(string syntax, PixelLayout layout, long fileBytes)
    {
        if (CodecOf(syntax) != Codec.RunLength && layout.Type.Bytes() > 2)
            throw new BadInputException($"JPEG cannot hold pixels of {layout.BitsAllocated} bits");
        if ((long)layout.Frames * layout.FrameBytes > GreatestCompression * fileBytes)
            throw new EndOfStreamException();
    }

    /// <summary>Returns whether the decoded colour is YCbCr, or null if the header's colour space applies.</summary>
    public static bool? Decode(string syntax, byte[] compressed, PixelLayout layout, Span<byte> samples)
    {
        var codec = CodecOf(syntax);
        if (codec == Codec.RunLength)
        {
            RunLength(compressed, layout, samples);
            return null;
        }
        // Use libjpeg, which interpolates chroma as other DICOM readers do.
        if (syntax == Prefix + "4.50" && layout is { Photometric: "YBR_FULL" or "YBR_FULL_422", Samples: 3, BitsAllocated: 8 })
        {
            PictureFile.DecodeJpeg(compressed, (width, height, bands) => CheckSize(width, height, bands, layout)).CopyTo(samples);
            return false;
        }
        try
        {
            var values = codec switch
            {
                Codec.Jpeg => Jpeg(compressed, layout),
                Codec.JpegLs => JpegLsFile.Decode(compressed, (width, height, bands) => CheckSize(width, height, bands, layout)),
                _ => Jpeg2000(compressed, layout),
            };
            for (int i = 0; i < values.Length; i++)
            {
                if (layout.Type.Bytes() == 1)
                    samples[i] = (byte)values[i];
                else
                    BinaryPrimitives.WriteUInt16LittleEndian(samples[(2 * i)..], values[i]);
            }
        }
        catch (Exception error) when (error is not (BadInputException or OutOfMemoryException))
        {
            // The decoders throw many exception types on damaged data.
            string name =
                codec == Codec.Jpeg ? "JPEG"
                : codec == Codec.JpegLs ? "JPEG-LS"
                : "JPEG 2000";
            throw new BadInputException($"its {name} compression cannot be decoded ({TextFile.Excerpt(error.Message)})", error);
        }
        // The JPEG 2000 decoder inverts the codestream's colour transform, and so returns RGB.
        return codec == Codec.Jpeg2000 && layout.Photometric != "YBR_FULL" ? false : null;
    }

    private static Codec CodecOf(string syntax)
    {
        string number = syntax.StartsWith(Prefix, StringComparison.Ordinal) ? syntax[Prefix.Length..] : syntax;
        string unknown = number switch
        {
            "4.201" or "4.202" or "4.203" => "High-Throughput JPEG 2000",
            _ => $"the transfer syntax '{TextFile.Excerpt(syntax)}'",
        };
        return number switch
        {
            "5" => Codec.RunLength,
            "4.50" or "4.51" or "4.55" or "4.57" or "4.70" => Codec.Jpeg,
            "4.80" or "4.81" => Codec.JpegLs,
            "4.90" or "4.91" => Codec.Jpeg2000,
            _ => throw new BadInputException(
                $"its pixels are compressed with {unknown}, which medreg cannot decode; 'gdcmconv --raw' can"
            ),
        };
    }

    private static void CheckSize(int width, int height, int components, PixelLayout layout)
    {
        if (width != layout.Columns || height != layout.Rows || components != layout.Samples)
            throw new BadInputException(
                $"its compressed frame is {width} x {height} x {components}, which is not what its header says"
            );
    }

    /// <summary>Decodes RLE (PS3.5, annex G): one PackBits segment per byte of a sample, most significant first.</summary>
    private static void RunLength(byte[] compressed, PixelLayout layout, Span<byte> samples)
    {
        var header = new BinaryHeader(compressed, BigEndian: false);
        int width = layout.Type.Bytes();
        int segments = layout.Samples * width;
        if (header.Int32(0) != segments || segments > 15)
            throw new InvalidDataException();
        for (int segment = 0; segment < segments; segment++)
        {
            int at = header.Int32(4 + 4 * segment);
            int end = segment + 1 < segments ? header.Int32(8 + 4 * segment) : compressed.Length;
            if (at < 0 || end > compressed.Length)
                throw new InvalidDataException();
            int next = segment / width * width + width - 1 - segment % width;
            while (next < samples.Length)
            {
                int run = at + 1 < end ? (sbyte)compressed[at++] : throw new InvalidDataException();
                if (run == sbyte.MinValue)
                    continue;
                for (int i = 0; i <= Math.Abs(run) && next < samples.Length; i++, next += segments)
                    samples[next] =
                        run < 0 ? compressed[at]
                        : at + i < end ? compressed[at + i]
                        : throw new InvalidDataException();
                at += run < 0 ? 1 : run + 1;
            }
        }
    }

    private static ushort[] Jpeg(byte[] compressed, PixelLayout layout)
    {
        var decoder = new JpegDecoder();
        decoder.SetInput(compressed);
        decoder.Identify();
        CheckSize(decoder.Width, decoder.Height, decoder.NumberOfComponents, layout);
        var blocks = new JpegBlocks(layout, decoder.Precision);
        decoder.SetOutputWriter(blocks);
        decoder.Decode();
        return blocks.Samples;
    }

    private static ushort[] Jpeg2000(byte[] compressed, PixelLayout layout)
    {
        // The decoder lacks signed samples, so decode as unsigned and subtract half the range (T.800, G.1.2).
        const int FirstComponent = 42;
        int start = compressed.AsSpan().IndexOf((ReadOnlySpan<byte>)[0xFF, 0x4F, 0xFF, 0x51]);
        var codestream = compressed.AsSpan(start);
        bool isSigned = codestream[FirstComponent] >= 0x80;
        for (int component = 0; component < layout.Samples; component++)
            codestream[FirstComponent + 3 * component] &= 0x7F;
        var info = Jpeg2000Decoder.ReadInfo(codestream);
        CheckSize(info.Width, info.Height, info.Components, layout);
        ushort[] samples = [.. Jpeg2000Decoder.Decode(codestream).Samples];
        int shift = isSigned ? 1 << (info.BitDepth - 1) : 0;
        return Array.ConvertAll(samples, sample => (ushort)(sample - shift));
    }

    /// <summary>Gathers the decoder's blocks of 8 x 8 samples.</summary>
    private sealed class JpegBlocks(PixelLayout layout, int precision) : JpegBlockOutputWriter
    {
        public ushort[] Samples { get; } = new ushort[layout.Area * layout.Samples];

        public override void WriteBlock(ref short blockRef, int componentIndex, int x, int y)
        {
            var block = System.Runtime.InteropServices.MemoryMarshal.CreateReadOnlySpan(ref blockRef, 64);
            for (int row = 0; row < Math.Min(8, layout.Rows - y); row++)
            {
                for (int column = 0; column < Math.Min(8, layout.Columns - x); column++)
                {
                    // Clamp, since lossy blocks may overshoot. Data of more than 12 bits is always lossless.
                    short value = block[8 * row + column];
                    int pixel = (y + row) * layout.Columns + x + column;
                    Samples[pixel * layout.Samples + componentIndex] = (ushort)(
                        precision > 12 ? value : Math.Clamp((int)value, 0, (1 << precision) - 1)
                    );
                }
            }
        }
    }
}
