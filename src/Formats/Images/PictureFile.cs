using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Text;
using NetVips;
using Image = MedReg.Core.Imaging.Image;
using Vips = NetVips.Image;

namespace MedReg.Formats.Images;

/// <summary>
/// PNG, JPEG and TIFF, through libvips. Pixels are taken as stored: resolution and EXIF rotation tags are ignored.
/// </summary>
internal static class PictureFile
{
    public const string Png = "PNG",
        Jpeg = "JPEG",
        Tiff = "TIFF";

    /// <summary>16,384 x 16,384.</summary>
    private const long MaxPixels = 1L << 28;

    private static readonly (ScalarType Type, Enums.BandFormat Format)[] Types =
    [
        (ScalarType.UInt8, Enums.BandFormat.Uchar),
        (ScalarType.Int8, Enums.BandFormat.Char),
        (ScalarType.UInt16, Enums.BandFormat.Ushort),
        (ScalarType.Int16, Enums.BandFormat.Short),
        (ScalarType.UInt32, Enums.BandFormat.Uint),
        (ScalarType.Int32, Enums.BandFormat.Int),
        (ScalarType.Float32, Enums.BandFormat.Float),
        (ScalarType.Float64, Enums.BandFormat.Double),
    ];

    /// <summary>The library would print its own warnings beside our one line.</summary>
    private static readonly Lazy<uint> Quiet = new(() =>
        Log.SetLogHandler("VIPS", Enums.LogLevelFlags.Warning, (_, _, _) => { })
    );

    public static string? Recognise(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0x89, (byte)'P', (byte)'N', (byte)'G', ..] => Png,
            [0xFF, 0xD8, 0xFF, ..] => Jpeg,
            [(byte)'I', (byte)'I', 42 or 43, 0, ..] or [(byte)'M', (byte)'M', 0, 42 or 43, ..] => Tiff,
            _ => null,
        };

    /// <summary>The pages of a TIFF are a series.</summary>
    public static ImageFile Open(string path, string format, ImageChoice choice) =>
        Decoding(() =>
        {
            using var first = Load(path, format, 0);
            if ((long)first.Width * first.Height > MaxPixels)
                throw new BadInputException($"the header claims {first.Width} x {first.Height} pixels; the limit is {MaxPixels}");
            var grid = ImageFile.CheckedGrid(first.Width, first.Height, 1, Affine.Identity);
            int known = Array.FindIndex(Types, entry => entry.Format == first.Format);
            if (known < 0)
                throw new BadInputException("its pixels are complex numbers");
            int pages = ImageFile.CheckedVolumeCount(format == Tiff && first.Contains("n-pages") ? (int)first.Get("n-pages") : 1);
            bool colour = choice.Channel == ImageChoice.AllChannels && first.Bands >= 3 && pages == 1;
            var volumes = colour
                ? ImageChoice.Channels[1..].Select(channel => Read(path, format, 0, channel, grid, Types[known].Type))
                : Enumerable.Range(0, pages).Select(page => Read(path, format, page, choice.Channel, grid, Types[known].Type));
            return new ImageFile(format, grid, Types[known].Type, colour ? 3 : pages, volumes, [path])
            {
                IsPicture = true,
                IsColour = colour,
            };
        });

    public static bool FitsPng(Image image) =>
        image is { Voxels.Type: ScalarType.UInt8 or ScalarType.UInt16, Slope: 1, Intercept: 0, Grid.Depth: 1 };

    public static void Write(Stream stream, ImageSeries series, string format)
    {
        var first = series.First;
        if (first.Grid.Depth > 1 || (series.Count > 1 && !series.IsColour))
            throw new BadInputException($"{format} holds one 2-D picture; write .nii.gz, .nrrd or .mha");
        int known = Array.FindIndex(Types, entry => entry.Type == first.Voxels.Type);
        if (known < 0 || (format == Png && !FitsPng(first)))
            throw new BadInputException(
                $"{format} cannot hold {first.Voxels.Type} values; write {(known < 0 ? ".nii.gz" : ".tif")}"
            );
        var bands = series.Volumes.Select(band => FromBytes(band, Types[known].Format)).ToArray();
        using var joined = series.IsColour ? bands[0].Bandjoin(bands[1..]) : bands[0].Copy();
        using var picture = joined.Copy(
            interpretation: (series.IsColour, first.Voxels.Type == ScalarType.UInt16) switch
            {
                (true, true) => Enums.Interpretation.Rgb16,
                (true, false) => Enums.Interpretation.Srgb,
                (false, true) => Enums.Interpretation.Grey16,
                _ => Enums.Interpretation.Bw,
            }
        );
        stream.Write(
            format == Png
                ? picture.PngsaveBuffer(compression: 3)
                : picture.TiffsaveBuffer(
                    compression: Enums.ForeignTiffCompression.Lzw,
                    predictor: Enums.ForeignTiffPredictor.None
                )
        );
        foreach (var band in bands)
            band.Dispose();
    }

    private static unsafe Vips FromBytes(Image band, Enums.BandFormat format)
    {
        var bytes = band.Voxels.Bytes(0, band.Grid.Count);
        fixed (byte* start = bytes)
            return Vips.NewFromMemoryCopy((nint)start, (ulong)bytes.Length, band.Grid.Width, band.Grid.Height, 1, format);
    }

    private static Image Read(string path, string format, int page, string? channel, Grid grid, ScalarType type) =>
        Decoding(() =>
        {
            using var stored = Load(path, format, page);
            if (
                stored.Width != grid.Width
                || stored.Height != grid.Height
                || stored.Format != Array.Find(Types, entry => entry.Type == type).Format
            )
                throw new BadInputException($"page {page} differs in size or type from the first");
            using var picture =
                stored.Interpretation == Enums.Interpretation.Cmyk
                    ? stored.Colourspace(Enums.Interpretation.Srgb)
                    : stored.Copy();
            int band = picture.Bands < 3 ? 0 : Array.IndexOf(ImageChoice.Channels, channel) - 1;
            if (band >= 0)
                return new Image(grid, Pixels(picture, band, 1, type));
            Voxels colours = Pixels(picture, 0, 3, type),
                grey = Voxels.Allocate(type, grid.Count);
            for (int i = 0; i < grey.Count; i++)
                grey[i] = ColourChannels.Luma(colours[3 * i], colours[3 * i + 1], colours[3 * i + 2]);
            return new(grid, grey);
        });

    private static Voxels Pixels(Vips picture, int firstBand, int bands, ScalarType type)
    {
        using var chosen = picture.ExtractBand(firstBand, bands);
        var bytes = chosen.RawsaveBuffer();
        if (type == ScalarType.UInt8)
            return new Voxels<byte>(type, bytes);
        var voxels = Voxels.Allocate(type, bytes.Length / type.Bytes());
        bytes.CopyTo(voxels.Bytes(0, voxels.Count));
        return voxels;
    }

    private static Vips Load(string path, string format, int page)
    {
        // The library's cache goes by file name, and would serve stale pixels to a long-running master.
        Cache.Max = 0;
        return format switch
        {
            Png => Vips.Pngload(path, access: Enums.Access.Sequential, failOn: Enums.FailOn.Error),
            Jpeg => Vips.Jpegload(path, access: Enums.Access.Sequential, failOn: Enums.FailOn.Error),
            _ => Vips.Tiffload(path, page: page, access: Enums.Access.Sequential, failOn: Enums.FailOn.Error),
        };
    }

    private static T Decoding<T>(Func<T> decode)
    {
        _ = Quiet.Value;
        try
        {
            return decode();
        }
        catch (VipsException error)
        {
            throw new BadInputException(
                $"the picture is damaged or truncated ({string.Join(' ', Numbers.Words(error.Message).Take(16))})",
                error
            );
        }
    }
}
