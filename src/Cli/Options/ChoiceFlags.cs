using System.CommandLine;
using MedReg.Formats.Images;

namespace MedReg.Cli.Options;

/// <summary>Which part of an image file or folder to read.</summary>
internal sealed class ChoiceFlags(Command command, string prefix = "--")
{
    private readonly Option<int?> volume = command.Flag<int?>(prefix + "volume", "N", "One volume of a 4-D series, from 0.");
    private readonly Option<string?> series = command.Flag<string?>(
        prefix + "series",
        "NAME",
        "One series of a DICOM folder, by number or name; or one channel or time of a TIFF stack, from 0."
    );

    public static Option<string?> Channel(Command command, string otherwise = "grey") =>
        command.Choice("--channel", ImageChoice.Channels, $"The channel of colour pictures. Default: {otherwise}.");

    public ImageChoice Read(ParseResult parsed, string? channel, ImageChoice? basis = null) =>
        new()
        {
            Volume = parsed.GetValue(volume) ?? basis?.Volume,
            Series = parsed.GetValue(series) ?? basis?.Series,
            Channel = channel ?? basis?.Channel,
            FlagPrefix = prefix,
        };
}
