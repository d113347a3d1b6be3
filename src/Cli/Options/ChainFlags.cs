using System.CommandLine;
using MedReg.Pipelines.Inputs;

namespace MedReg.Cli.Options;

/// <summary>The links of a chain, and the images at its ends.</summary>
internal sealed class ChainFlags
{
    private readonly Argument<string[]> links = new("RESULT")
    {
        Description =
            "A result.json or its folder, or another tool's matrix or warp. Several are chained, in the order in which an "
            + "image travels. A prefix inverts one link, or names its convention: inverse:out, fsl:x.mat, inverse:mrtrix:w.nii.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string?> reference,
        source;

    public ChainFlags(Command command)
    {
        command.Arguments.Add(links);
        reference = command.Flag<string?>(
            "--reference",
            "FILE",
            "An image at the end of the chain, whose grid the output takes. Default: the one that was registered."
        );
        source = command.Flag<string?>(
            "--source",
            "FILE",
            "The image at the start of the chain, for transforms that depend on its grid, such as FSL's."
        );
    }

    public string[] Links(ParseResult parsed) => parsed.GetRequiredValue(links);

    public ChainEnds Ends(ParseResult parsed) => new(parsed.GetValue(source), parsed.GetValue(reference));
}
