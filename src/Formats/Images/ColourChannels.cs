using MedReg.Core.Imaging;

namespace MedReg.Formats.Images;

/// <summary>One channel of an image that has several.</summary>
internal static class ColourChannels
{
    /// <summary>Rec. 601, done here so that no library's rounding can change a result.</summary>
    public static double Luma(double red, double green, double blue) => (299 * red + 587 * green + 114 * blue) / 1000;

    /// <summary>
    /// Of fewer than three channels it takes the first, and of more the first three count as red, green and blue.
    /// </summary>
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
            Traits = file.Traits.OfOneVolume(),
        };
    }

    private static Image Grey(Image[] planes)
    {
        var grey = Voxels.Allocate(planes[0].Voxels.Type, planes[0].Grid.Count);
        for (int i = 0; i < grey.Count; i++)
            grey[i] = Luma(planes[0].Voxels[i], planes[1].Voxels[i], planes[2].Voxels[i]);
        return planes[0] with { Voxels = grey };
    }
}
