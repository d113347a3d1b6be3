using BitMiracle.LibTiff.Classic;
using MedReg.Core.Imaging;
using MedReg.Formats.Files;
using SharpCompress.Compressors.Xz;
using SharpCompress.Compressors.ZStandard;

namespace MedReg.Formats.Images;

/// <summary>Reads a TIFF's tags and raw samples through LibTiff, adding the LZMA and Zstandard codecs that it lacks.</summary>
internal sealed class TiffPages : IDisposable
{
    private const Compression Lzma = (Compression)34925,
        Zstandard = (Compression)50000;

    private static readonly Lazy<bool> Quiet = new(() => Tiff.SetErrorHandler(new Silence()) is not null);

    private readonly FileStream file;
    private readonly Tiff tiff;
    private readonly BigTiffView? view;

    public TiffPages(string path)
    {
        _ = Quiet.Value;
        file = InputFile.Open(path);
        var areas = TiffClaims.Check(file);
        view = BigTiffView.Recognise(InputFile.Start(path, 4)) ? new(file) : null;
        tiff = Guarded(() => Tiff.ClientOpen(path, "r", file, view ?? new TiffStream()) ?? throw new InvalidDataException());
        Width = Whole(TiffTag.IMAGEWIDTH);
        Height = Whole(TiffTag.IMAGELENGTH);
        Samples = Whole(TiffTag.SAMPLESPERPIXEL);
        Bits = Whole(TiffTag.BITSPERSAMPLE);
        Compression = (Compression)Whole(TiffTag.COMPRESSION);
        Photometric = (Photometric)Whole(TiffTag.PHOTOMETRIC);
        Description = tiff.GetField(TiffTag.IMAGEDESCRIPTION)?[0].GetBytes() is { } text
            ? System.Text.Encoding.UTF8.GetString(text).TrimEnd('\0')
            : "";
        Density = (
            tiff.GetField(TiffTag.XRESOLUTION)?[0].ToDouble() ?? 0,
            tiff.GetField(TiffTag.YRESOLUTION)?[0].ToDouble() ?? 0
        );
        DensityUnit = (ResUnit)Whole(TiffTag.RESOLUTIONUNIT);
        // Pages that are all smaller than the first are its pyramid, or a slide's thumbnail and label.
        Count = areas.Skip(1).All(area => area < areas[0]) ? 1 : Math.Max(1, (int)Guarded(tiff.NumberOfDirectories));
    }

    /// <summary>This and the following tag values are those of the first page.</summary>
    public int Width { get; }

    public int Height { get; }

    public int Samples { get; }

    public int Bits { get; }

    public Compression Compression { get; }

    public Photometric Photometric { get; }

    public string Description { get; }

    public (double Across, double Down) Density { get; }

    public ResUnit DensityUnit { get; }

    public int Count { get; }

    public bool NeedsOwnCodec => Compression is Lzma or Zstandard;

    public ScalarType Type =>
        ((SampleFormat)Whole(TiffTag.SAMPLEFORMAT), Bits) switch
        {
            (SampleFormat.IEEEFP, 32) => ScalarType.Float32,
            (SampleFormat.IEEEFP, 64) => ScalarType.Float64,
            (SampleFormat.INT, 8) => ScalarType.Int8,
            (SampleFormat.INT, 16) => ScalarType.Int16,
            (SampleFormat.INT, 32) => ScalarType.Int32,
            (SampleFormat.INT, 64) => ScalarType.Int64,
            (SampleFormat.UINT or SampleFormat.VOID, 1 or 2 or 4 or 8) => ScalarType.UInt8,
            (SampleFormat.UINT or SampleFormat.VOID, 16) => ScalarType.UInt16,
            (SampleFormat.UINT or SampleFormat.VOID, 32) => ScalarType.UInt32,
            (SampleFormat.UINT or SampleFormat.VOID, 64) => ScalarType.UInt64,
            _ => throw new BadInputException($"its samples of {Bits} bits are of a type that is not supported"),
        };

    /// <summary>The palette as RGBA; null unless the samples are indices of up to 8 bits.</summary>
    public byte[]? Palette =>
        Photometric == Photometric.PALETTE && Bits <= 8 && tiff.GetField(TiffTag.COLORMAP) is { Length: 3 } map
            ?
            [
                .. Enumerable
                    .Range(0, 1 << Bits)
                    .SelectMany(i => map.Select(levels => (byte)(levels.ToUShortArray()[i] >> 8)).Append(byte.MaxValue)),
            ]
            : null;

    /// <summary>Names a compression that neither library can decode; null for any other.</summary>
    public string? UnknownCompression =>
        (int)Compression switch
        {
            33003 or 33005 or 34712 => "JPEG 2000",
            34887 => "LERC",
            50002 or 52546 => "JPEG XL",
            1 or 2 or 3 or 4 or 5 or 6 or 7 or 8 or 32773 or 32946 or 34925 or 50000 or 50001 => null,
            var number => $"method {number}",
        };

    /// <summary>Whether the file has this many pages. Above 4 GB, ImageJ writes one directory and contiguous pixels.</summary>
    public bool HasRoomFor(long pages) =>
        Count >= pages
        || (
            this is { Count: 1, Samples: 1, Compression: Compression.NONE }
            && Description.StartsWith("ImageJ=", StringComparison.Ordinal)
            && file.Length >= (double)pages * Width * Height * Bits / 8
        );

    /// <summary>Reads one plane per sample. Min-is-white pages are inverted, as libvips does.</summary>
    public Voxels[] Read(int page)
    {
        var planes = ReadStored(page);
        if (Photometric == Photometric.MINISWHITE && planes[0].Type is ScalarType.UInt8 or ScalarType.UInt16)
        {
            for (int i = 0; i < planes[0].Count; i++)
                planes[0][i] = (1 << Bits) - 1 - planes[0][i];
        }
        return planes;
    }

    private Voxels[] ReadStored(int page) =>
        Guarded<Voxels[]>(() =>
        {
            var type = Type;
            Voxels[] planes = [.. Enumerable.Range(0, Samples).Select(_ => Voxels.Allocate(type, Width * Height))];
            if (Count == 1 && page > 0)
                return [ReadContiguous(page, planes[0])];
            bool isThere =
                tiff.CurrentDirectory() == page
                || (tiff.CurrentDirectory() == page - 1 ? tiff.ReadDirectory() : tiff.SetDirectory((short)page));
            if (!isThere)
                throw new EndOfStreamException();
            if (
                (
                    Whole(TiffTag.IMAGEWIDTH),
                    Whole(TiffTag.IMAGELENGTH),
                    Whole(TiffTag.SAMPLESPERPIXEL),
                    Whole(TiffTag.BITSPERSAMPLE)
                ) != (Width, Height, Samples, Bits)
            )
                throw new BadInputException($"page {page} differs in size or type from the first");
            ReadBlocks(planes);
            return planes;
        });

    public void Dispose()
    {
        tiff.Dispose();
        file.Dispose();
    }

    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (BadInputException or OutOfMemoryException or IOException))
        {
            // The libraries throw many exception types on damaged data.
            throw new BadInputException("the picture is damaged or truncated", error);
        }
    }

    private bool IsBigEndian => view?.IsBigEndian == true || tiff.IsBigEndian();

    private int Whole(TiffTag tag) => tiff.GetFieldDefaulted(tag)?[0].ToInt() ?? 0;

    private Voxels ReadContiguous(int page, Voxels plane)
    {
        var bytes = plane.Bytes(0, plane.Count);
        file.Position = tiff.GetField(TiffTag.STRIPOFFSETS)[0].TolongArray()[0] + (long)page * bytes.Length;
        file.ReadExactly(bytes);
        if (IsBigEndian)
            RawVoxels.Swap(bytes, plane.Type.Bytes());
        return plane;
    }

    /// <summary>Reads tiles or strips. A strip is treated as a tile of the page's width.</summary>
    private void ReadBlocks(Voxels[] planes)
    {
        bool isTiled = tiff.IsTiled();
        int blockWidth = isTiled ? Whole(TiffTag.TILEWIDTH) : Width;
        int blockHeight =
            isTiled ? Whole(TiffTag.TILELENGTH)
            : Whole(TiffTag.ROWSPERSTRIP) is > 0 and var rows ? Math.Min(rows, Height)
            : Height;
        int together = (PlanarConfig)Whole(TiffTag.PLANARCONFIG) == PlanarConfig.SEPARATE ? 1 : Samples;
        int rowBytes = checked((int)(((long)blockWidth * together * Bits + 7) / 8));
        var block = new byte[checked(rowBytes * blockHeight)];
        int number = 0;
        for (int first = 0; first < Samples; first += together)
        {
            for (int top = 0; top < Height; top += blockHeight)
            {
                for (int left = 0; left < Width; left += blockWidth)
                {
                    int height = Math.Min(blockHeight, Height - top);
                    Decode(number++, isTiled, block, rowBytes * height, rowBytes, together);
                    for (int row = 0; row < height; row++)
                        Scatter(
                            block.AsSpan(row * rowBytes, rowBytes),
                            planes.AsSpan(first, together),
                            (top + row) * Width + left,
                            Math.Min(blockWidth, Width - left)
                        );
                }
            }
        }
    }

    private void Scatter(ReadOnlySpan<byte> row, Span<Voxels> planes, int start, int count)
    {
        int width = Bits / 8;
        if (planes.Length == 1 && width > 0)
        {
            row[..(count * width)].CopyTo(planes[0].Bytes(start, count));
            return;
        }
        for (int i = 0; i < count * planes.Length; i++)
        {
            var sample = planes[i % planes.Length].Bytes(start + i / planes.Length, 1);
            if (width > 0)
                row.Slice(i * width, width).CopyTo(sample);
            else
                sample[0] = (byte)(row[i * Bits / 8] >> (8 - Bits - i * Bits % 8) & (1 << Bits) - 1);
        }
    }

    private void Decode(int number, bool isTiled, byte[] block, int length, int rowBytes, int together)
    {
        if (!NeedsOwnCodec)
        {
            if (
                (isTiled ? tiff.ReadEncodedTile(number, block, 0, block.Length) : tiff.ReadEncodedStrip(number, block, 0, length))
                < length
            )
                throw new InvalidDataException();
            if (view?.IsBigEndian == true)
                Unpredict(block.AsSpan(0, length), view.Predictor ?? 1, rowBytes, together);
            return;
        }
        long size = tiff.GetField(isTiled ? TiffTag.TILEBYTECOUNTS : TiffTag.STRIPBYTECOUNTS)[0].TolongArray()[number];
        var packed = new byte[Math.Min(size, file.Length)];
        file.Position = tiff.GetField(isTiled ? TiffTag.TILEOFFSETS : TiffTag.STRIPOFFSETS)[0].TolongArray()[number];
        file.ReadExactly(packed);
        using var source = new MemoryStream(packed);
        using Stream plain = Compression == Lzma ? new XZStream(source) : new DecompressionStream(source);
        plain.ReadExactly(block, 0, length);
        // LibTiff parses this tag only for its own codecs, and otherwise returns a count and an array.
        int predictor = tiff.GetField(TiffTag.PREDICTOR) is { } field ? field[^1].ToUShortArray()?[0] ?? field[^1].ToInt() : 1;
        Unpredict(block.AsSpan(0, length), view?.Predictor ?? predictor, rowBytes, together);
    }

    private void Unpredict(Span<byte> rows, int predictor, int rowBytes, int together)
    {
        for (int start = 0; start < rows.Length; start += rowBytes)
            TiffPredictor.Preimage(rows.Slice(start, rowBytes), predictor, Math.Max(1, Bits / 8), together, IsBigEndian);
    }

    private sealed class Silence : TiffErrorHandler
    {
        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args) { }

        public override void WarningHandler(Tiff tif, string method, string format, params object[] args) { }
    }
}
