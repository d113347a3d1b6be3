using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Jobs;

namespace MedReg.Cli.Commands;

internal sealed class ConvertCommand : MedRegCommand
{
    private readonly ChainFlags chain;
    private readonly MemoryFlag memory;
    private readonly Option<bool> inverse;
    private readonly Option<double?> fill;
    private readonly Option<int?> volume;
    private readonly Option<string?> format;
    private readonly Option<string> output;

    public ConvertCommand()
        : base(
            "convert",
            "Write a result's transform for another tool.",
            "medreg convert out/result.json --to fsl -o moving-to-fixed.mat",
            "medreg convert out/result.json --to itk -o warp.nii.gz",
            "medreg convert fsl:x.mat --source moving.nii --reference fixed.nii --to itk -o x.tfm"
        )
    {
        chain = new(this);
        memory = new(this);
        format = this.Choice(
            "--to",
            TransformExport.Formats,
            "The tool; itk also serves ANTs and Slicer. "
                + "field is any transform as ITK's displacements, and jacobian and log-jacobian its change of volume. "
                + "quicknii holds a section in a volume, or a series of them."
        );
        format.Required = true;
        output = this.Output(
            "FILE",
            "The file to write. An image's name gives a warp, for itk, fsl, mrtrix and niftyreg. For "
                + "itk, .mat and .h5 are binary."
        );
        inverse = this.Switch("--inverse", "The other way, for bringing the fixed image onto the moving one.");
        fill = this.Flag<double?>("--fill", "VALUE", "For elastix: the value outside the image. Default: its background.");
        volume = this.Flag<int?>("--volume", "N", "For a realigned series: whose transform, from 0.");
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        memory.Apply(parsed);
        if (parsed.GetValue(format) == QuickNiiFile.Format)
        {
            parsed.WarnUnused($"on {QuickNiiFile.Format}", "--inverse", "--fill", "--volume", "--reference", "--source");
            RunHere(new QuickNiiJob(chain.Links(parsed), parsed.GetRequiredValue(output)), cancellation);
            return ExitCode.Done;
        }
        var job = new ConvertJob(chain.Links(parsed), parsed.GetValue(format)!, parsed.GetRequiredValue(output))
        {
            Inverse = parsed.GetValue(inverse),
            Ends = chain.Ends(parsed),
            Fill = parsed.GetValue(fill),
            Volume = parsed.GetValue(volume),
        };
        RunHere(job, cancellation);
        return ExitCode.Done;
    }
}
