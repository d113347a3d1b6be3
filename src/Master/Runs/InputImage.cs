namespace MedReg.Master.Runs;

/// <summary>One side of a registration, read and made ready for the search.</summary>
internal sealed record InputImage(ImageFile File, Image Image, Scan Scan, InputRecord Record, InputRecord? Mask, string[] Files, string[] Warnings)
{
    public static InputImage Load(string path, string? maskPath)
    {
        var file = ImageReader.Open(path);
        var image = ImageReader.ReadOne(path, file);
        int nonFinite = 0;
        var scan = InputFile.Reading(path, () => Scan.From(image, IntensityWindow.Of(image), out nonFinite));
        List<string> warnings = [.. file.Warnings.Select(warning => $"{path}: {warning}")], files = [.. file.Files];
        if (nonFinite > 0) warnings.Add($"{path}: {nonFinite} voxels are NaN or infinite and are left out");

        InputRecord? mask = null;
        if (maskPath is not null)
        {
            var maskFile = ImageReader.Open(maskPath);
            scan = InputFile.Reading(maskPath, () => scan.Masked(ImageReader.ReadOne(maskPath, maskFile)));
            mask = RecordOf(maskPath, maskFile);
            files.AddRange(maskFile.Files);
            warnings.AddRange(maskFile.Warnings.Select(warning => $"{maskPath}: {warning}"));
        }
        // Built here, while the other image loads on another thread.
        _ = scan.Foreground;
        return new(file, image, scan, RecordOf(path, file), mask, [.. files], [.. warnings]);
    }

    private static InputRecord RecordOf(string path, ImageFile file) =>
        InputRecord.Of(path, InputFile.Reading(path, () => InputFile.Sha256(file.Files)), file.Grid);
}
