using System.CommandLine;
using MedReg.Formats.Images;

namespace MedReg.Cli.Options;

/// <summary>Which part of an image file or folder to read.</summary>
internal sealed class ChoiceFlags(Command command, string defaultChannel = "grey")
{
    private readonly Option<int?> volume = command.Flag<int?>("--volume", "N", ImageChoice.VolumeHelp);
    private readonly Option<string?> series = command.Flag<string?>("--series", "NAME", ImageChoice.SeriesHelp);
    private readonly Option<string?> channel = command.Choice(
        "--channel",
        ImageChoice.Channels,
        $"The channel of colour pictures. Default: {defaultChannel}."
    );

    public ImageChoice Read(ParseResult parsed) =>
        new()
        {
            Volume = parsed.GetValue(volume),
            Series = parsed.GetValue(series),
            Channel = parsed.GetValue(channel) ?? defaultChannel,
            FlagPrefix = "--",
            InBoxes = true,
        };
}
