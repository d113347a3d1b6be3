using System.Buffers.Binary;
using BitMiracle.LibTiff.Classic;
using MedReg.Formats.Images;
using MedReg.Tests.Support;

namespace MedReg.Tests.Formats;

public class TiffClaimTests : Sandbox
{
    private const int Count = 4,
        Value = 8;

    [Theory]
    [InlineData(TiffTag.BITSPERSAMPLE, Count, 800_000_000, "claims more values")]
    [InlineData(TiffTag.BITSPERSAMPLE, Value, 800_000_000, "cannot hold the 2 x 2 pixels")]
    [InlineData(TiffTag.IMAGELENGTH, Value, 16_000, "cannot hold the 2 x 16000 pixels")]
    [InlineData(TiffTag.STRIPBYTECOUNTS, Value, 800_000_000, "claims more bytes")]
    public void A_claim_beyond_the_file_is_refused_before_anything_is_allocated(TiffTag tag, int field, int claim, string cause)
    {
        (TiffTag Tag, int Value)[] tags =
        [
            (TiffTag.IMAGEWIDTH, 2),
            (TiffTag.IMAGELENGTH, 2),
            (TiffTag.BITSPERSAMPLE, 8),
            (TiffTag.PHOTOMETRIC, 1),
            (TiffTag.STRIPOFFSETS, 8),
            (TiffTag.ROWSPERSTRIP, 2),
            (TiffTag.STRIPBYTECOUNTS, 4),
        ];
        byte[] bytes = [.. "II*\0"u8, 12, 0, 0, 0, 1, 2, 3, 4, (byte)tags.Length, 0, .. new byte[12 * tags.Length + 4]];
        void Put(int entry, int at, int value) =>
            BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(14 + 12 * entry + at), value);
        foreach (var (entry, item) in tags.Index())
        {
            Put(entry, 0, (int)item.Tag | (int)TiffType.LONG << 16);
            Put(entry, Count, 1);
            Put(entry, Value, item.Value);
        }
        File.WriteAllBytes(In("whole.tif"), bytes);
        Put(Array.FindIndex(tags, item => item.Tag == tag), field, claim);
        File.WriteAllBytes(In("damaged.tif"), bytes);

        Assert.Equal(4, Load("whole.tif")[3]);
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => ImageReader.Open(In("damaged.tif"))).Message);
    }
}
