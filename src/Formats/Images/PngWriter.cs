using MedReg.Core.Imaging;
using NetVips;
using Image = MedReg.Core.Imaging.Image;

namespace MedReg.Formats.Images;

/// <summary>One picture of up to four channels, or of indices with their palette.</summary>
internal static class PngWriter
{
    public static bool Fits(Image image) =>
        image is { Voxels.Type: ScalarType.UInt8 or ScalarType.UInt16, Slope: 1, Intercept: 0, Grid.Depth: 1 };

    public static void Write(Stream stream, ImageSeries series)
    {
        var first = series.First;
        if (first.Grid.Depth > 1 || !series.IsOneImage)
            throw new BadInputException("PNG holds one 2-D picture; write .tif, .nii.gz, .nrrd or .mha");
        if (series.Count > 4)
            throw new BadInputException($"PNG cannot hold {series.Count} channels; write .tif");
        if (!Fits(first))
            throw new BadInputException($"PNG cannot hold {first.Voxels.Type} values; write .tif");
        bool isDeep = first.Voxels.Type == ScalarType.UInt16;
        using var joined = PictureFile.FromChannels([.. series.Volumes]);
        using var picture = joined.Copy(
            interpretation: (series.Count >= 3, isDeep) switch
            {
                (true, true) => Enums.Interpretation.Rgb16,
                (true, false) => Enums.Interpretation.Srgb,
                (false, true) => Enums.Interpretation.Grey16,
                _ => Enums.Interpretation.Bw,
            }
        );
        byte[] png = picture.PngsaveBuffer(compression: 3);
        stream.Write(series is { Traits.Palette: { } palette, Count: 1 } && !isDeep ? PngPalette.Attach(png, palette) : png);
    }
}
