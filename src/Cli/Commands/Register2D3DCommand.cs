using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Core.Projection;
using MedReg.Master.Runs;

namespace MedReg.Cli.Commands;

internal sealed class Register2D3DCommand : MedRegCommand
{
    private readonly Argument<string> picture,
        volume;
    private readonly Option<string> geometry,
        output;
    private readonly Option<string?> metric,
        optimizer,
        initial;
    private readonly Option<bool> strict;
    private readonly ScopeFlags scope;
    private readonly FarmFlags farming;

    public Register2D3DCommand()
        : base(
            "register-2d3d",
            "Align a volume of vessels to an X-ray angiogram, rigidly.",
            "medreg register-2d3d dsa.png mra.nii.gz --geometry c-arm.json -o out"
        )
    {
        picture = this.Positional("PICTURE", "The angiogram.");
        volume = this.Positional("VOLUME", "An MR or CT angiogram, with bright vessels.");
        geometry = this.Flag<string>("--geometry", "FILE", "The C-arm's distances and angles, as JSON.");
        geometry.Required = true;
        output = this.Output("DIR", "The folder for the results.");
        metric = this.Choice("--metric", ["mi", "kld"], "kld learns a vessel and background prior from the pair. Default: mi.");
        optimizer = this.Choice("--optimizer", ["genetic", "powell"], "Default: genetic, within 25 degrees and 30 mm.");
        initial = this.Flag<string?>("--initial", "RESULT", "A result.json to start from.");
        scope = new(this);
        strict = this.Strict();
        farming = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation) =>
        farming.Run(
            parsed,
            farm =>
            {
                var defaults = ProjectionSchedule.Defaults;
                var options = scope.Read(
                    parsed,
                    defaults with
                    {
                        Metric = parsed.GetValue(metric) ?? defaults.Metric,
                        Optimizer = parsed.GetValue(optimizer) ?? defaults.Optimizer,
                    }
                );
                var run = new ProjectionRun(
                    parsed.GetRequiredValue(picture),
                    parsed.GetRequiredValue(volume),
                    parsed.GetRequiredValue(geometry),
                    parsed.GetValue(initial),
                    options
                );
                string folder = parsed.GetRequiredValue(output);
                var result = run.Execute(folder, Invocation(parsed), farm, cancellation);
                Logs.Warn(result.Warnings);
                return Summary.Print(result, folder, parsed.GetValue(strict));
            },
            cancellation
        );
}
