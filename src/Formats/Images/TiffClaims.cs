using System.Buffers.Binary;
using BitMiracle.LibTiff.Classic;
using MedReg.Core.Geometry;

namespace MedReg.Formats.Images;

/// <summary>
/// Checks the sizes in a TIFF's directories against the file length. LibTiff and libvips allocate before they read, so one
/// damaged count in a small file could allocate gigabytes.
/// </summary>
internal sealed class TiffClaims
{
    /// <summary>An upper bound on the compression ratio. The highest is Zstandard's 32,768, on a blank page.</summary>
    private const double MostCompression = 50_000;

    /// <summary>Subsampled colour takes up to this factor fewer bytes than its tags imply.</summary>
    private const double MostSubsampling = 4;

    /// <summary>Smaller pages are not checked here, since the decoders give more specific errors.</summary>
    private const double UncheckedBytes = 16 << 20;

    /// <summary>The size of a value in bytes, indexed by TIFF field type.</summary>
    private static readonly int[] Widths = [1, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 1, 1, 8, 8, 8];

    private readonly Stream file;
    private readonly long length;
    private readonly bool isBigEndian;

    /// <summary>The bytes of an offset or a count: 4, or 8 in BigTIFF.</summary>
    private readonly int word;

    private TiffClaims(Stream file)
    {
        this.file = file;
        length = file.Length;
        isBigEndian = Number(0, 1) == 'M';
        word = Number(2, 2) == 43 ? 8 : 4;
    }

    /// <summary>The number of pixels of each page.</summary>
    private List<double> Areas { get; } = [];

    /// <summary>Returns the number of pixels of each page.</summary>
    public static List<double> Check(Stream file)
    {
        var claims = new TiffClaims(file);
        var seen = new HashSet<long>();
        long directory = claims.Number(claims.word, claims.word);
        while (directory > 0 && directory < claims.length && seen.Add(directory))
            directory = claims.CheckDirectory(directory);
        file.Position = 0;
        return claims.Areas;
    }

    public static int WidthOf(long type) => type < Widths.Length ? Widths[type] : 1;

    private static BadInputException Damaged(string claim) => new($"the picture is damaged or truncated ({claim})");

    /// <returns>The offset of the next directory.</returns>
    private long CheckDirectory(long start)
    {
        int countBytes = word == 8 ? 8 : 2;
        int entryBytes = 4 + 2 * word;
        long entries = Number(start, countBytes);
        if (entries > Math.Max(ushort.MaxValue, length / entryBytes))
            throw Damaged($"a page claims {entries} tags");
        var firstValues = new Dictionary<TiffTag, long>();
        long at = start + countBytes;
        for (long entry = 0; entry < entries && at + entryBytes <= length; entry++, at += entryBytes)
        {
            var tag = (TiffTag)Number(at, 2);
            long type = Number(at + 2, 2);
            long count = Number(at + 4, word);
            int width = WidthOf(type);
            if ((double)count * width > length)
                throw Damaged($"tag {(int)tag} claims more values than the file holds");
            long values = count * width <= word ? at + 4 + word : Number(at + 4 + word, word);
            firstValues[tag] = Math.Max(firstValues.GetValueOrDefault(tag), Number(values, width));
            if (tag is TiffTag.STRIPBYTECOUNTS or TiffTag.TILEBYTECOUNTS)
                CheckBlockLengths(values, count, width);
        }
        CheckPixels(firstValues);
        return Number(at, word);
    }

    private void CheckBlockLengths(long start, long count, int width)
    {
        for (long block = 0; block < count && start < length; block++)
        {
            if (Number(start + block * width, width) > Math.Max(UncheckedBytes, length))
                throw Damaged("a strip or tile claims more bytes than the file holds");
        }
    }

    private void CheckPixels(Dictionary<TiffTag, long> tags)
    {
        double Value(TiffTag tag, double absent = 1) => tags.GetValueOrDefault(tag) is > 0 and var value ? value : absent;
        double width = Value(TiffTag.IMAGEWIDTH);
        double height = Value(TiffTag.IMAGELENGTH);
        // Check the pixel limit first, so that a large picture is not reported as damaged.
        ImageFile.CheckedGridInBoxes(
            (long)Math.Min(width, int.MaxValue),
            (long)Math.Min(height, int.MaxValue),
            1,
            Affine.Identity
        );
        Areas.Add(width * height);
        double samples = Value(TiffTag.SAMPLESPERPIXEL);
        double blockWidth = Value(TiffTag.TILEWIDTH, width);
        double blockHeight = Value(TiffTag.TILELENGTH, Math.Min(height, Value(TiffTag.ROWSPERSTRIP, height)));
        double across = Math.Ceiling(width / blockWidth);
        double down = Math.Ceiling(height / blockHeight);
        double deep = Math.Ceiling(Value(TiffTag.IMAGEDEPTH) / Value(TiffTag.TILEDEPTH));
        double planes = Value(TiffTag.PLANARCONFIG) == (int)PlanarConfig.SEPARATE ? samples : 1;
        double bytes = across * blockWidth * down * blockHeight * samples * Value(TiffTag.BITSPERSAMPLE) / 8;
        double packing = Value(TiffTag.COMPRESSION) == (int)Compression.NONE ? MostSubsampling : MostCompression;
        if (across * down * deep * planes > length || bytes > Math.Max(UncheckedBytes, length * packing))
            throw Damaged($"{length} bytes cannot hold the {width} x {height} pixels that it claims");
    }

    /// <summary>Reads an unsigned integer; zero beyond the end of the file.</summary>
    private long Number(long at, int bytes)
    {
        if (at > length - bytes)
            return 0;
        Span<byte> stored = stackalloc byte[8];
        file.Position = at;
        file.ReadExactly(stored[..bytes]);
        if (isBigEndian)
            stored[..bytes].Reverse();
        return (long)Math.Min(long.MaxValue, BinaryPrimitives.ReadUInt64LittleEndian(stored));
    }
}
