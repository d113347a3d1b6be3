using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Formats;
using MedReg.Formats.Files;
using MedReg.Formats.Transforms;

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
        string path = ResultFile.Locate(parsed.GetRequiredValue(resultPath));
        var result = ResultFile.Read(path);
        using var outputs = new OutputSet([path, result.Fixed.Path, result.Moving.Path], cancellation);
        outputs.WriteText(
            parsed.GetRequiredValue(output),
            InputFile.Reading(path, () => TransformFile.Export(result, parsed.GetValue(format)!))
        );
        outputs.Commit();
        if (result.Reasons.Length > 0)
            Logs.Warn([$"{path}: this registration was doubtful"]);
        return ExitCode.Done;
    }
}
