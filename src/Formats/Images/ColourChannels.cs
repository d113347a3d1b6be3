using MedReg.Core.Imaging;

namespace MedReg.Formats.Images;

/// <summary>One channel of a colour picture.</summary>
internal static class ColourChannels
{
    /// <summary>Rec. 601, done here so that no library's rounding can change a result.</summary>
    public static double Luma(double red, double green, double blue) => (299 * red + 587 * green + 114 * blue) / 1000;

    /// <summary>What the file would have given, had it been opened for this channel.</summary>
    public static ImageFile ChannelOf(ImageFile file, string? channel)
    {
        if (!file.IsColour || channel == ImageChoice.AllChannels)
            return file;
        int band = Array.IndexOf(ImageChoice.Channels, channel) - 1;
        var volumes = band >= 0 ? file.Volumes.Skip(band).Take(1) : file.Volumes.Chunk(3).Select(Grey);
        return file with { IsColour = false, VolumeCount = 1, Volumes = volumes };
    }

    private static Image Grey(Image[] planes)
    {
        var grey = Voxels.Allocate(planes[0].Voxels.Type, planes[0].Grid.Count);
        for (int i = 0; i < grey.Count; i++)
            grey[i] = Luma(planes[0][i], planes[1][i], planes[2][i]);
        return new(planes[0].Grid, grey);
    }
}
