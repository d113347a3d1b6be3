using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Core.Retina;
using MedReg.Core.Search;
using MedReg.Core.Transforms;
using MedReg.Master.Runs;

namespace MedReg.Cli.Commands;

internal sealed class MosaicCommand : MedRegCommand
{
    private readonly Argument<string[]> views = new("VIEW")
    {
        Description = $"From 2 to {MosaicRun.MaxViews} pictures, in any order.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> output;
    private readonly Option<string?> transform,
        channel;
    private readonly Option<bool> strict;
    private readonly ScopeFlags scope;
    private readonly FarmFlags farming;

    public MosaicCommand()
        : base(
            "mosaic",
            "Stitch partly overlapping views of a retina into one.",
            "medreg mosaic left-eye/*.jpg -o left-eye-mosaic"
        )
    {
        Arguments.Add(views);
        output = this.Output("DIR", "Gets mosaic.png, each view's transform and a report.");
        transform = this.Choice(
            "--transform",
            ["affine", QuadraticModel.Name],
            "Default: quadratic, where the overlaps call for it."
        );
        channel = ChoiceFlags.Channel(this, "green");
        scope = new(this);
        strict = this.Strict();
        farming = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation) =>
        farming.Run(
            parsed,
            farm =>
            {
                var options = scope.Read(parsed, new SearchOptions().WithPreset(RetinaSchedule.Preset));
                var run = new MosaicRun(
                    parsed.GetRequiredValue(views),
                    options with
                    {
                        Transform = parsed.GetValue(transform) ?? options.Transform,
                    },
                    parsed.GetValue(channel)
                );
                string folder = parsed.GetRequiredValue(output);
                var started = DateTime.UtcNow;
                var record = ProgressBar.While("Stitching", progress =>
                    run.Execute(folder, Invocation(parsed), farm, progress, cancellation)
                );
                Logs.WarnOfLeftovers(folder, started, "view-*.json");
                return Summary.Print(
                    record.Verdict,
                    $"views:   {record.Views.Count(view => view.Result is not null)} of {record.Views.Length}",
                    record.Reasons,
                    folder,
                    parsed.GetValue(strict)
                );
            },
            cancellation
        );
}
