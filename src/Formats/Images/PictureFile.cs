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
    public const long MaxPixels = 1L << 28;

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

    /// <summary>Silences libvips, which would print its own warnings beside medreg's error message.</summary>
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

    public static ImageFile Open(string path, string format, ImageChoice choice)
    {
        if (format == Tiff)
            return TiffReader.Open(path, choice);
        var indexed = format == Png && choice.KeepsIndices ? PngPalette.AsIndices(path) : null;
        Vips Load(int page) =>
            indexed is { Png: var bytes } ? Vips.PngloadBuffer(bytes, access: Enums.Access.Sequential, failOn: Enums.FailOn.Error)
            : format == Png ? Vips.Pngload(path, access: Enums.Access.Sequential, failOn: Enums.FailOn.Error)
            : Vips.Jpegload(path, access: Enums.Access.Sequential, failOn: Enums.FailOn.Error);
        var file = Open(path, format, pages: 1, Load, indexed is null ? choice.Channel : "red");
        return file with
        {
            Traits = file.Traits with
            {
                Kind = indexed is null ? file.Traits.Kind : ValueKind.Labels,
                Palette = indexed?.Palette,
                Readings = PictureReadings.Of(path, format, file.Grid),
            },
        };
    }

    /// <summary>Opens the pages as a series. Only the requested channel is kept, to save memory on large pictures.</summary>
    public static ImageFile Open(string path, string format, int pages, Func<int, Vips> load, string? channel) =>
        Decoding(() =>
        {
            using var first = load(0);
            bool isCmyk = first.Interpretation == Enums.Interpretation.Cmyk,
                hasBoxes = format == Tiff && pages == 1 && !isCmyk;
            var grid = hasBoxes
                ? ImageFile.CheckedGridInBoxes(first.Width, first.Height, 1, Affine.Identity)
                : CheckedGrid(first.Width, first.Height);
            hasBoxes &= grid.IsLarge;
            int known = Array.FindIndex(Types, entry => entry.Format == first.Format);
            if (known < 0)
                throw new BadInputException("its pixels are complex numbers");
            var type = Types[known].Type;
            int channels =
                channel != ImageChoice.AllChannels && !hasBoxes ? 1
                : isCmyk ? 3
                : first.Bands;
            var volumes = Enumerable.Range(0, pages).SelectMany(page => Read(load, page, channel, grid, type, channels));
            bool isRgb =
                channels is 3 or 4
                && first.Interpretation
                    is not (Enums.Interpretation.Bw or Enums.Interpretation.Grey16 or Enums.Interpretation.Multiband);
            return new ImageFile(format, grid, type, ImageFile.CheckedVolumeCount((double)pages * channels), volumes, [path])
            {
                IsPicture = true,
                Channels = channels,
                Boxes = hasBoxes ? new TiffBoxes(path, grid, type, channels).Band : null,
                Traits = new() { Kind = isRgb ? ValueKind.Colour : ValueKind.Plain },
            };
        });

    /// <summary>
    /// The RGB bytes of a JPEG in memory, once <paramref name="check"/> has accepted its width, height and bands.
    /// </summary>
    public static byte[] DecodeJpeg(byte[] bytes, Action<int, int, int> check) =>
        Decoding(() =>
        {
            using var picture = Vips.JpegloadBuffer(bytes, access: Enums.Access.Sequential, failOn: Enums.FailOn.Error);
            check(picture.Width, picture.Height, picture.Bands);
            return picture.RawsaveBuffer();
        });

    public static Grid CheckedGrid(long width, long height) =>
        width * height <= MaxPixels
            ? ImageFile.CheckedGrid(width, height, 1, Affine.Identity)
            : throw new BadInputException($"the header claims {width} x {height} pixels; the limit is {MaxPixels}");

    public static unsafe Vips FromChannels(Image[] channels)
    {
        var (grid, voxels, _, _) = channels[0];
        byte[] bytes = RawVoxels.Interleave(channels, 0, grid.Count, voxels.Type.Bytes());
        fixed (byte* start = bytes)
            return Vips.NewFromMemoryCopy(
                (nint)start,
                (ulong)bytes.Length,
                grid.Width,
                grid.Height,
                channels.Length,
                Array.Find(Types, entry => entry.Type == voxels.Type).Format
            );
    }

    private static Image[] Read(Func<int, Vips> load, int page, string? channel, Grid grid, ScalarType type, int channels) =>
        Decoding<Image[]>(() =>
        {
            using var stored = load(page);
            if (
                stored.Width != grid.Width
                || stored.Height != grid.Height
                || stored.Format != Array.Find(Types, entry => entry.Type == type).Format
                || stored.Bands < channels
            )
                throw new BadInputException($"page {page} differs in size or type from the first");
            using var picture =
                stored.Interpretation == Enums.Interpretation.Cmyk
                    ? stored.Colourspace(type == ScalarType.UInt16 ? Enums.Interpretation.Rgb16 : Enums.Interpretation.Srgb)
                    : stored.Copy();
            if (channels > 1)
                return
                [
                    .. RawVoxels
                        .Deinterleave(Pixels(picture, 0, channels, type), channels)
                        .Select(voxels => new Image(grid, voxels)),
                ];
            int band = picture.Bands < 3 ? 0 : Array.IndexOf(ImageChoice.Channels, channel) - 1;
            if (band >= 0)
                return [new(grid, Pixels(picture, band, 1, type))];
            Voxels colours = Pixels(picture, 0, 3, type),
                grey = Voxels.Allocate(type, grid.Count);
            for (int i = 0; i < grey.Count; i++)
                grey[i] = ColourChannels.Luma(colours[3 * i], colours[3 * i + 1], colours[3 * i + 2]);
            return [new(grid, grey)];
        });

    private static Voxels Pixels(Vips picture, int firstBand, int bands, ScalarType type)
    {
        if ((long)picture.Width * picture.Height * bands * type.Bytes() > Array.MaxLength)
            throw new BadInputException("its channels together exceed the limit of 2 GB; choose one of them");
        using var chosen = picture.ExtractBand(firstBand, bands);
        using var typed = chosen.Cast(Array.Find(Types, entry => entry.Type == type).Format);
        var bytes = typed.RawsaveBuffer();
        if (type == ScalarType.UInt8)
            return new Voxels<byte>(type, bytes);
        var voxels = Voxels.Allocate(type, bytes.Length / type.Bytes());
        bytes.CopyTo(voxels.Bytes(0, voxels.Count));
        return voxels;
    }

    public static T Decoding<T>(Func<T> decode)
    {
        _ = Quiet.Value;
        // Disable libvips's cache: it is keyed by file name, and would return stale pixels in a long-running master.
        Cache.Max = 0;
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
