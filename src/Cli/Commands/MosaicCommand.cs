using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Requests;

namespace MedReg.Cli.Commands;

internal sealed class MosaicCommand : MedRegCommand
{
    private readonly Argument<string[]> views = new("VIEW")
    {
        Description = $"From 2 to {MosaicRequest.MaxViews} pictures, in any order.",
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
        transform = this.Choice("--transform", MosaicRequest.Transforms, "Default: quadratic, where the overlaps call for it.");
        channel = ChoiceFlags.Channel(this, "green");
        scope = new(this);
        running = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var given = scope.Read(parsed) with { Transform = parsed.GetValue(transform) };
        string folder = parsed.GetRequiredValue(output);
        var choice = new ImageChoice { Channel = parsed.GetValue(channel) };
        InputSource[] sources = Array.ConvertAll(parsed.GetRequiredValue(views), path => new InputSource(path, choice));
        var job = new MosaicJob(new(sources, given.Over(MosaicRequest.Defaults)) { Invocation = Invocation(parsed) }, folder);
        int Summarise(MosaicRecord record, bool strict)
        {
            string detail = $"views:   {record.Views.Count(view => view.Result is not null)} of {record.Views.Length}";
            return Summary.Print(record.Verdict, detail, record.Reasons, folder, strict);
        }
        return running.Run(parsed, job, folder, Summarise, cancellation);
    }
}
