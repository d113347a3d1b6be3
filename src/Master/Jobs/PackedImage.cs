using MedReg.Formats.Images;

namespace MedReg.Master.Jobs;

/// <summary>An image of several files as the one file that an upload must be.</summary>
internal static class PackedImage
{
    /// <summary>A single volume goes as NIfTI-2, which keeps every bit of its place.</summary>
    public static void Write(Stream stream, ImageFile file)
    {
        if (file.VolumeCount > 1)
            NiftiWriter.Write(stream, ImageSeries.Of(file), zipped: false);
        else
            Nifti2Writer.Write(stream, file.Volumes.First(), file.Traits.OfOneVolume() with { Palette = null });
    }
}
