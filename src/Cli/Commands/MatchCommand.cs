using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Core.Methods.Points;
using MedReg.Core.Transforms;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Requests;

namespace MedReg.Cli.Commands;

internal sealed class MatchCommand : MedRegCommand
{
    private readonly Argument<string> fixedPath;
    private readonly Argument<string[]> movingPaths = new("MOVING_POINTS")
    {
        Description = "Another, or a stack of sections.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> output;
    private readonly Option<string?> transform;
    private readonly MatchFlags match;
    private readonly ScopeFlags scope;
    private readonly RunFlags running;

    public MatchCommand()
        : base(
            "match",
            "Align two sets of points without known correspondence.",
            "medreg match scan-1.ply scan-2.ply -o out",
            "medreg match section-50.png section-*.png -o stack --transform similarity"
        )
    {
        fixedPath = this.Positional("FIXED_POINTS", "CSV, text, PLY, 3D Slicer markups, or a picture.");
        Arguments.Add(movingPaths);
        output = this.Output("DIR", "The folder for the results. A stack gets a numbered folder in it for each section.");
        transform = this.Choice(
            "--transform",
            Array.ConvertAll(MatchOptions.Transforms, TransformModels.All.NameOf),
            "Default: rigid."
        );
        match = new(this);
        scope = new(this);
        running = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var given = scope.Read(parsed) with { Transform = parsed.GetValue(transform) };
        InputSource[] moving = Array.ConvertAll(parsed.GetRequiredValue(movingPaths), path => new InputSource(path));
        var sets = new MatchRequest(new(parsed.GetRequiredValue(fixedPath)), moving, given.Over(new()), new())
        {
            Invocation = Invocation(parsed),
        };
        string folder = parsed.GetRequiredValue(output);
        var job = new MatchFilesJob(match.Read(parsed, sets), folder);
        return running.Run(parsed, job, folder, Summarise, cancellation);
    }

    private static int Summarise(MatchedSet[] sections, bool strict)
    {
        int code = ExitCode.Done;
        foreach (var (i, section) in sections.Index())
        {
            if (section is { Result: { } result, Folder: { } folder })
                code = Math.Max(code, Summary.Print(result, folder, strict));
            else
                Logs.Warn($"section {i} failed: {section.Failure}");
        }
        return sections.Any(section => section.Result is null) ? ExitCode.Failed : code;
    }
}
