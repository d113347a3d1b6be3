using BitMiracle.LibTiff.Classic;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Text;

namespace MedReg.Formats.Images;

/// <summary>Writes pictures as multi-channel pages, and volumes as an ImageJ stack.</summary>
internal static class TiffWriter
{
    private const int StripBytes = 1 << 18;

    public static void Write(Stream stream, ImageSeries series)
    {
        var grid = series.First.Grid;
        // ImageJ stores each channel of a stack as separate pages, unless the stack is RGB.
        int samples =
            grid.Depth > 1 && series.Traits.Kind != ValueKind.Colour ? 1
            : series.IsOneImage ? series.Count
            : series.Channels;
        int channels =
            series.IsOneImage ? series.Count / samples
            : series.Traits.ExtraSizes is [var count, _] && samples == 1 ? count
            : 1;
        bool isLarge = (long)grid.Count * series.Count * series.First.Voxels.Type.Bytes() > int.MaxValue;
        using var tiff = Tiff.ClientOpen("", isLarge ? "w8" : "w", stream, new LeftOpen());
        string? description = grid.Depth == 1 ? null : Describe(grid, channels, series.Count / samples / channels);
        foreach (var volumes in series.Volumes.Chunk(samples * channels))
        {
            for (int slice = 0; slice < grid.Depth; slice++)
            {
                foreach (var page in volumes.Chunk(samples))
                {
                    WritePage(tiff, page, slice, series.Traits, description);
                    description = null;
                }
            }
        }
    }

    private static string Describe(Grid grid, int channels, int times) =>
        $"ImageJ=1.11a\nimages={channels * grid.Depth * times}\nchannels={channels}\nslices={grid.Depth}\nframes={times}\n"
        + $"hyperstack=true\nunit=mm\nspacing={Numbers.Join([grid.Spacing.Z])}\n";

    private static void WritePage(Tiff tiff, Image[] samples, int slice, ImageTraits traits, string? description)
    {
        var (grid, voxels, _, _) = samples[0];
        int width = voxels.Type.Bytes();
        int rows = Math.Clamp(StripBytes / (grid.Width * samples.Length * width), 1, grid.Height);
        tiff.SetField(TiffTag.IMAGEWIDTH, grid.Width);
        tiff.SetField(TiffTag.IMAGELENGTH, grid.Height);
        tiff.SetField(TiffTag.SAMPLESPERPIXEL, samples.Length);
        tiff.SetField(TiffTag.BITSPERSAMPLE, 8 * width);
        tiff.SetField(TiffTag.SAMPLEFORMAT, FormatOf(voxels.Type));
        tiff.SetField(TiffTag.PLANARCONFIG, PlanarConfig.CONTIG);
        tiff.SetField(TiffTag.COMPRESSION, Compression.LZW);
        tiff.SetField(TiffTag.ROWSPERSTRIP, rows);
        DescribeColour(tiff, samples.Length, traits, voxels.Type);
        if (description is not null)
            tiff.SetField(TiffTag.IMAGEDESCRIPTION, description);
        if (grid.Depth > 1)
        {
            tiff.SetField(TiffTag.RESOLUTIONUNIT, ResUnit.NONE);
            tiff.SetField(TiffTag.XRESOLUTION, 1 / grid.Spacing.X);
            tiff.SetField(TiffTag.YRESOLUTION, 1 / grid.Spacing.Y);
        }
        bool isWritten = true;
        for (int top = 0; top < grid.Height; top += rows)
        {
            byte[] strip = RawVoxels.Interleave(
                samples,
                grid.Index(0, top, slice),
                Math.Min(rows, grid.Height - top) * grid.Width,
                width
            );
            isWritten &= tiff.WriteEncodedStrip(top / rows, strip, strip.Length) >= 0;
        }
        if (!isWritten || !tiff.WriteDirectory())
            throw new IOException("the TIFF could not be written");
    }

    private static void DescribeColour(Tiff tiff, int samples, ImageTraits traits, ScalarType type)
    {
        if (traits.Palette is { } palette && samples == 1 && type == ScalarType.UInt8)
        {
            short[] Levels(int channel) =>
                [.. Enumerable.Range(0, 256).Select(i => (short)(257 * palette.ElementAtOrDefault(4 * i + channel)))];
            tiff.SetField(TiffTag.PHOTOMETRIC, Photometric.PALETTE);
            tiff.SetField(TiffTag.COLORMAP, Levels(0), Levels(1), Levels(2));
            return;
        }
        bool isRgb = traits.Kind == ValueKind.Colour && samples >= 3;
        tiff.SetField(TiffTag.PHOTOMETRIC, isRgb ? Photometric.RGB : Photometric.MINISBLACK);
        if (samples - (isRgb ? 3 : 1) is > 0 and var extra)
            tiff.SetField(
                TiffTag.EXTRASAMPLES,
                extra,
                Enumerable.Repeat((short)(isRgb ? ExtraSample.UNASSALPHA : ExtraSample.UNSPECIFIED), extra).ToArray()
            );
    }

    public static SampleFormat FormatOf(ScalarType type) =>
        type switch
        {
            ScalarType.Float32 or ScalarType.Float64 => SampleFormat.IEEEFP,
            ScalarType.Int8 or ScalarType.Int16 or ScalarType.Int32 or ScalarType.Int64 => SampleFormat.INT,
            _ => SampleFormat.UINT,
        };

    private sealed class LeftOpen : TiffStream
    {
        public override void Close(object clientData) { }
    }
}
