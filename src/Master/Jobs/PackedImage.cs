using MedReg.Formats.Images;

namespace MedReg.Master.Jobs;

/// <summary>Packs an image of several files into one file for upload.</summary>
internal static class PackedImage
{
    /// <summary>Writes NIfTI. A single volume or a diffusion series is written as NIfTI-2, with a note of its own.</summary>
    public static void Write(Stream stream, ImageFile file)
    {
        if (file is { VolumeCount: > 1, Diffusion: { } table })
            Nifti2Writer.Write(stream, ImageSeries.Of(file), table);
        else if (file.VolumeCount > 1)
            NiftiWriter.Write(stream, ImageSeries.Of(file), zipped: false);
        else
            Nifti2Writer.Write(stream, file.Volumes.First(), file.Traits.OfOneVolume() with { Palette = null });
    }
}
