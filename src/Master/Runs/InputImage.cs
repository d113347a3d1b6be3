namespace MedReg.Master.Runs;

/// <summary>One side of a registration, read and made ready for the search.</summary>
internal sealed record InputImage(ImageFile File, Image Image, Scan Scan, InputRecord Record, InputRecord? Mask, string[] Files, string[] Warnings)
{
    public static InputImage Load(string path, ImageChoice choice, string? maskPath)
    {
        var (file, image) = ImageReader.ReadOne(path, choice);
        int nonFinite = 0;
        var scan = InputFile.Reading(path, () => Scan.From(image, IntensityWindow.Of(image), out nonFinite));
        List<string> warnings = [.. file.Warnings.Select(warning => $"{path}: {warning}")], files = [.. file.Files];
        if (nonFinite > 0) warnings.Add($"{path}: {nonFinite} voxels are NaN or infinite and are left out");

        InputRecord? mask = null;
        if (maskPath is not null)
        {
            var (maskFile, maskImage) = ImageReader.ReadOne(maskPath, new() { SelfContained = choice.SelfContained });
            scan = InputFile.Reading(maskPath, () => scan.Masked(maskImage));
            mask = maskFile.RecordAs(maskPath);
            files.AddRange(maskFile.Files);
            warnings.AddRange(maskFile.Warnings.Select(warning => $"{maskPath}: {warning}"));
        }
        // Built here, while the other image loads on another thread.
        _ = scan.Foreground;
        return new(file, image, scan, file.RecordAs(path), mask, [.. files], [.. warnings]);
    }
}
