using System.CommandLine;
using MedReg.Formats.Files;

namespace MedReg.Cli.Options;

/// <summary>The folders in which a service or a worker may read and write what others name.</summary>
internal sealed class SharedFolderFlags(Command command, string description)
{
    private readonly Option<string[]> folders = command.Flag<string[]>(
        "--shared-files",
        "DIR",
        $"{description} May be repeated."
    );

    public SharedFolders Read(ParseResult parsed) => SharedFolders.Named(parsed.GetValue(folders) ?? []);
}
