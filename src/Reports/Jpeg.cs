using NetVips;
using Vips = NetVips.Image;

namespace MedReg.Reports;

/// <summary>JPEG files for a page.</summary>
internal static class Jpeg
{
    public const string MediaType = "image/jpeg";

    /// <summary>Higher is hard to tell from the original, and much larger.</summary>
    public const int Quality = 85;

    public static byte[] Of(byte[] pixels, int width, int height, int bands, int quality = Quality)
    {
        // The library's cache would keep every picture.
        Cache.Max = 0;
        using var image = Vips.NewFromMemory<byte>(pixels, width, height, bands, Enums.BandFormat.Uchar);
        return Of(image, quality);
    }

    /// <summary>Null if it is damaged.</summary>
    public static byte[]? FromPng(byte[] png, int quality)
    {
        try
        {
            using var image = Vips.PngloadBuffer(png, access: Enums.Access.Sequential, failOn: Enums.FailOn.Error);
            return Of(image, quality);
        }
        catch (VipsException)
        {
            return null;
        }
    }

    /// <summary>Colour is what tells the two images apart, so it keeps its full resolution.</summary>
    private static byte[] Of(Vips image, int quality) =>
        image.JpegsaveBuffer(q: quality, subsampleMode: Enums.ForeignSubsample.Off, keep: Enums.ForeignKeep.None);
}
