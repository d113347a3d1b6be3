namespace MedReg.Formats.Images;

/// <summary>Opens an image of any format, which it tells by the content.</summary>
internal static class ImageReader
{
    public static ImageFile Open(string path) => InputFile.Reading(path, () =>
    {
        var start = InputFile.Start(path, NiftiHeader.Size2);
        if (start.Length == 0) throw new BadInputException("the file is empty");
        if (NiftiHeader.Recognise(start) is { } header) return NiftiReader.Open(path, header);
        throw new BadInputException("this is not an image in a format that medreg reads (NIfTI)");
    });

    public static Image ReadOne(string path, ImageFile file) => InputFile.Reading(path, () =>
        file.VolumeCount == 1 ? file.Volumes.First() : throw new BadInputException($"this is a series of {file.VolumeCount} volumes"));
}
