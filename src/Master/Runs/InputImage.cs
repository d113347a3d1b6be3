using MedReg.Core.Imaging;
using MedReg.Core.Results;
using MedReg.Formats.Files;
using MedReg.Formats.Images;

namespace MedReg.Master.Runs;

/// <summary>One side of a registration, read and made ready for the search.</summary>
internal sealed record InputImage(
    ImageFile File,
    Image Image,
    IntensityWindow Window,
    Scan Scan,
    InputRecord Record,
    InputRecord? Mask,
    string[] Files,
    string[] Warnings
)
{
    /// <summary>What the search sees: <see cref="Scan"/>, unless a preset has prepared it further.</summary>
    public required Scan Searched { get; init; }

    /// <summary>A <paramref name="learnt"/> window, from a prior, is used unless the image is on quite another scale.</summary>
    public static InputImage Load(
        string path,
        ImageChoice choice,
        string? maskPath,
        IntensityWindow? learnt = null,
        bool retina = false
    )
    {
        // Vessels have most contrast in green.
        var (file, image) = ImageReader.ReadOne(path, retina ? choice with { Channel = choice.Channel ?? "green" } : choice);
        int nonFinite = 0;
        var own = InputFile.Reading(path, () => IntensityWindow.Of(image));
        var window = learnt?.Resembles(own) == true ? learnt.Value : own;
        var scan = InputFile.Reading(path, () => Scan.From(image, window, out nonFinite));
        List<string> warnings = [.. file.Warnings.Select(warning => $"{path}: {warning}")],
            files = [.. file.Files];
        if (learnt is { } expected && expected != window)
            warnings.Add(
                $"{path}: its intensities ({own.Low:G4} to {own.High:G4}) are rescaled to the prior's ({expected.Low:G4} to {expected.High:G4})"
            );
        if (nonFinite > 0)
            warnings.Add($"{path}: {nonFinite} voxels are NaN or infinite and are left out");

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
        var searched = retina ? InputFile.Reading(path, () => Core.Retina.Fundus.Prepare(scan)) : scan;
        _ = searched.Foreground;
        return new(file, image, window, scan, file.RecordAs(path), mask, [.. files], [.. warnings]) { Searched = searched };
    }
}
