using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Core.Methods;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Jobs;

namespace MedReg.Cli.Commands;

internal sealed class MosaicCommand : MedRegCommand
{
    private readonly Argument<string[]> views = new("VIEW")
    {
        Description = $"From 2 to {MosaicJob.MaxViews} pictures, in any order.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> output;
    private readonly Option<string?> transform,
        channel;
    private readonly ScopeFlags scope;
    private readonly RunFlags running;

    public MosaicCommand()
        : base(
            "mosaic",
            "Stitch partly overlapping views of a retina into one.",
            "medreg mosaic left-eye/*.jpg -o left-eye-mosaic"
        )
    {
        Arguments.Add(views);
        output = this.Output("DIR", "Gets mosaic.png, each view's transform and a report.");
        transform = this.Choice("--transform", ["affine", "quadratic"], "Default: quadratic, where the overlaps call for it.");
        channel = ChoiceFlags.Channel(this, "green");
        scope = new(this);
        running = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var given = scope.Read(parsed) with { Transform = parsed.GetValue(transform) };
        string folder = parsed.GetRequiredValue(output);
        var job = new MosaicJob(parsed.GetRequiredValue(views), given.Over(new SearchOptions().WithPreset(Preset.Retina)), folder)
        {
            Channel = parsed.GetValue(channel),
            Command = Invocation(parsed),
        };
        var started = DateTime.UtcNow;
        int Summarise(MosaicRecord record, bool strict)
        {
            Logs.WarnOfLeftovers(folder, started, "view-*.json");
            string detail = $"views:   {record.Views.Count(view => view.Result is not null)} of {record.Views.Length}";
            return Summary.Print(record.Verdict, detail, record.Reasons, folder, strict);
        }
        return running.Run(parsed, job, folder, Summarise, cancellation);
    }
}
