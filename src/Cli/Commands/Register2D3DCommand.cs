using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Core.Methods.Projection;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Requests;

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
    private readonly Option<bool> asPublished;
    private readonly ScopeFlags scope;
    private readonly RunFlags running;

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
        metric = this.Choice(
            "--metric",
            ProjectionRequest.Metrics,
            "kld learns a vessel and background prior from the pair. Default: mi."
        );
        optimizer = this.Choice("--optimizer", ProjectionRequest.Optimizers, "Default: genetic, within 25 degrees and 30 mm.");
        initial = this.Flag<string?>("--initial", "RESULT", "A result.json to start from.");
        asPublished = SearchFlags.AsPublished(this);
        scope = new(this);
        running = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var given = scope.Read(parsed) with
        {
            Metric = parsed.GetValue(metric),
            Optimizer = parsed.GetValue(optimizer),
            AsPublished = parsed.GetValue(asPublished),
        };
        string folder = parsed.GetRequiredValue(output);
        var request = new ProjectionRequest(
            new(parsed.GetRequiredValue(picture)),
            new(parsed.GetRequiredValue(volume)),
            new(parsed.GetRequiredValue(geometry)),
            given.Over(ProjectionPlan.Defaults)
        )
        {
            Initial = parsed.GetValue(initial) is { } path ? new(path) : null,
            Invocation = Invocation(parsed),
        };
        var job = new ProjectionJob(request, folder);
        return running.Run(parsed, job, folder, (result, strict) => Summary.Print(result, folder, strict), cancellation);
    }
}
