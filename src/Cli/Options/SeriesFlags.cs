using System.CommandLine;
using System.Globalization;
using MedReg.Pipelines.Requests;

namespace MedReg.Cli.Options;

/// <summary>The options that only realign has.</summary>
internal sealed class SeriesFlags(Command command)
{
    private readonly Option<string?> reference = command.Flag<string?>(
        "--reference",
        "N|FILE",
        "For a series: one of its volumes, from 0, or another image. Default: a robust mean."
    );
    private readonly Option<string?> gradients = command.Flag<string?>(
        "--bvecs",
        "FILE",
        "For a series: diffusion directions, to be turned with their volumes."
    );

    /// <summary>
    /// Lays the flags that were given over <paramref name="basis"/>. <paramref name="locate"/> resolves their paths.
    /// </summary>
    public RealignRequest Read(ParseResult parsed, RealignRequest basis, Func<string, string> locate)
    {
        if (parsed.GetValue(gradients) is { } table)
            basis = basis with { Gradients = new(locate(table)) };
        if (parsed.GetValue(reference) is not { } given)
            return basis;
        return int.TryParse(given, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int volume)
            ? basis with
            {
                ReferenceVolume = volume,
                Reference = null,
            }
            : basis with
            {
                ReferenceVolume = null,
                Reference = new(locate(given), basis.Images[0].Choice),
            };
    }
}
