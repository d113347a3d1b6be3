using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Jobs;

namespace MedReg.Cli.Commands;

internal sealed class ConvertCommand : MedRegCommand
{
    private readonly Argument<string> resultPath;
    private readonly Option<string?> format;
    private readonly Option<string> output;

    public ConvertCommand()
        : base(
            "convert",
            "Write a result's transform for another tool.",
            "medreg convert out/result.json --to fsl -o moving-to-fixed.mat"
        )
    {
        resultPath = this.Positional("RESULT", "A result.json.");
        format = this.Choice("--to", TransformFile.Writers.Names, "The tool. itk also serves ANTs, Slicer and plastimatch.");
        format.Required = true;
        output = this.Output("FILE", "The file to write.");
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        RunHere(
            new ConvertJob(parsed.GetRequiredValue(resultPath), parsed.GetValue(format)!, parsed.GetRequiredValue(output)),
            cancellation
        );
        return ExitCode.Done;
    }
}
