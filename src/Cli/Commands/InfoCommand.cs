using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Formats.Images;

namespace MedReg.Cli.Commands;

internal sealed class InfoCommand : MedRegCommand
{
    private readonly Argument<string> image;
    private readonly Option<bool> json;
    private readonly ChoiceFlags choice;

    public InfoCommand()
        : base(
            "info",
            "Print an image's format, geometry and range of values.",
            "medreg info t1.nii.gz",
            "medreg info dicom-folder --series 4 --json"
        )
    {
        image = this.Positional("IMAGE", "A file, a DICOM folder, or one slice of a series.");
        json = this.Switch("--json", "Print it as JSON.");
        choice = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        string path = parsed.GetRequiredValue(image);
        var info = ImageSummary.Of(ImageReader.Open(path, choice.Read(parsed)));
        Logs.Warn(info.Warnings.Select(warning => $"{path}: {warning}"));
        Console.WriteLine(parsed.GetValue(json) ? info.ToJson() : Describe(info));
        return ExitCode.Done;
    }

    private static string Describe(ImageSummary info)
    {
        string volumes = info.Volumes > 1 ? $", {info.Volumes} volumes" : "";
        volumes += info.TimeStep is { } seconds ? $" at steps of {seconds:G5} s" : "";
        volumes += info.BValues is { } weights ? $", with b-values up to {weights.Max():G5}" : "";
        string unit = info.Orientation is null ? "px" : $"mm, axes towards {info.Orientation}";
        // Adding zero turns -0 into 0.
        var rows = info.VoxelToWorld.Select(row => string.Concat(row.Select(value => $"{value + 0.0:F6}".PadLeft(14))));
        return $"""
            format:       {info.Format}, {info.Type}
            size:         {string.Join(" x ", info.Size[..info.Dimensions])}{volumes}
            spacing:      {string.Join(" x ", info.Spacing[..info.Dimensions].Select(step => $"{step:G5}"))} {unit}
            min, max:     {info.Min:G7}, {info.Max:G7}; mean {info.Mean:G7}; {info.NonFinite} not finite
            voxelToWorld:
            {string.Join('\n', rows)}
            """;
    }
}
