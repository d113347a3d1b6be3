using MedReg.Core.Imaging;
using MedReg.Core.Methods.Retina;
using MedReg.Formats.Files;
using MedReg.Formats.Stored;

namespace MedReg.Pipelines.Inputs;

/// <summary>The fixed or the moving image of a registration, read and prepared for the search.</summary>
internal sealed record InputImage(LoadedImage Source, LoadedImage? Mask, IntensityWindow Window, Scan Scan, string[] Warnings)
{
    /// <summary>The scan that is searched: <see cref="Scan"/>, unless a preset has preprocessed it.</summary>
    public required Scan Searched { get; init; }

    public Image Image => Source.Image;

    public InputRecord Record { get; } = Source.Record with { Background = Background.Of(Source.Image) };

    public string[] Files => [.. Source.Files, .. Mask?.Files ?? []];

    /// <summary>Reads an image. A prior's <paramref name="learnt"/> window is used if it resembles the image's own.</summary>
    /// <remarks>With <paramref name="overviewVoxels"/>, a <see cref="LargeImage"/> is reduced.</remarks>
    public static InputImage Load(
        InputSource source,
        InputSource? maskSource = null,
        IntensityWindow? learnt = null,
        bool retina = false,
        long? overviewVoxels = null
    )
    {
        string path = source.Path;
        LoadedImage Read(InputSource input, string? channel) =>
            overviewVoxels is { } most ? input.ReadReduced(most, channel) : input.Read(channel);
        var loaded = Read(source, retina ? DecodedInput.FundusChannel : null);
        int nonFinite = 0;
        var own = InputFile.Reading(path, () => IntensityWindow.Of(loaded.Image));
        var window = learnt?.Resembles(own) == true ? learnt.Value : own;
        var scan = InputFile.Reading(path, () => Scan.From(loaded.Image, window, out nonFinite));
        List<string> warnings = [.. loaded.Warnings];
        if (learnt is { } expected && expected != window)
            warnings.Add(
                $"{path}: its intensities ({own.Low:G4} to {own.High:G4}) are rescaled to the prior's "
                    + $"({expected.Low:G4} to {expected.High:G4})"
            );
        if (source.Choice.Spacing is not null && loaded.Record.Spacing is null)
            warnings.Add($"{path}: it states its own spacing, so {source.Choice.FlagPrefix}spacing has no effect");
        if (nonFinite > 0)
            warnings.Add($"{path}: {nonFinite} voxels are NaN or infinite and are left out");

        // A spacing that the image did not take does not apply to its mask either.
        if (loaded.Record.Spacing is null && maskSource?.Choice.Spacing is not null)
            maskSource = maskSource with { Choice = maskSource.Choice with { Spacing = null } };
        var mask = maskSource is null ? null : Read(maskSource, channel: null);
        if (mask is not null)
        {
            scan = InputFile.Reading(mask.Record.Path, () => scan.Masked(mask.Image));
            warnings.AddRange(mask.Warnings);
        }
        if (retina && scan.Grid.Dimensions != 2)
            throw new BadInputException($"{path}: --preset retina needs 2-D pictures");
        var searched = retina ? InputFile.Reading(path, () => Fundus.Prepare(scan)) : scan;
        // Compute the foreground now, while the other image loads on another thread.
        _ = searched.Foreground;
        return new(loaded, mask, window, scan, [.. warnings]) { Searched = searched };
    }
}
