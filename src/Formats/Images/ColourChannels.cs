using MedReg.Core.Boxes;
using MedReg.Core.Imaging;

namespace MedReg.Formats.Images;

/// <summary>Extracts one channel, or the luma, from a multi-channel image.</summary>
internal static class ColourChannels
{
    /// <summary>Rec. 601 luma, computed here so that results do not depend on a library's rounding.</summary>
    public static double Luma(double red, double green, double blue) => (299 * red + 587 * green + 114 * blue) / 1000;

    /// <summary>With fewer than three channels, takes the first. Otherwise the first three are red, green and blue.</summary>
    public static ImageFile ChannelOf(ImageFile file, string? channel)
    {
        if (!file.IsColour || channel == ImageChoice.AllChannels)
            return file;
        int band = file.Channels < 3 ? 0 : Array.IndexOf(ImageChoice.Channels, channel) - 1;
        return file with
        {
            Channels = 1,
            VolumeCount = file.VolumeCount / file.Channels,
            Volumes = file.Volumes.Chunk(file.Channels).Select(planes => band >= 0 ? planes[band] : Grey(planes)),
            Boxes = file.Boxes is null ? null : volume => BoxesOf(file, volume * file.Channels, band),
            Traits = file.Traits.OfOneVolume(),
        };
    }

    private static BoxSource BoxesOf(ImageFile file, int first, int band) =>
        band >= 0 ? file.BoxesOf(first + band) : new GreyBoxes([.. Enumerable.Range(first, 3).Select(file.BoxesOf)]);

    private static Image Grey(Image[] planes)
    {
        var grey = Voxels.Allocate(planes[0].Voxels.Type, planes[0].Grid.Count);
        WriteGrey(planes, grey);
        return planes[0] with { Voxels = grey };
    }

    private static void WriteGrey(Image[] planes, Voxels into)
    {
        int width = planes[0].Grid.Width;
        double[][] rows = [new double[width], new double[width], new double[width]];
        for (int start = 0; start < planes[0].Grid.Count; start += width)
        {
            for (int band = 0; band < rows.Length; band++)
                planes[band].Voxels.Read(start, rows[band]);
            var (red, green, blue) = (rows[0], rows[1], rows[2]);
            for (int x = 0; x < red.Length; x++)
                red[x] = Luma(red[x], green[x], blue[x]);
            into.Write(start, red);
        }
    }

    private sealed class GreyBoxes(BoxSource[] bands) : BoxSource(bands[0].Grid, bands[0].Stored)
    {
        public override void Read(VoxelBox box, Voxels into) => WriteGrey(Array.ConvertAll(bands, band => band.Read(box)), into);
    }
}
