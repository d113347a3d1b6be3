using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Core.Methods.Points;
using MedReg.Core.Transforms;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Jobs;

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
    private readonly Option<string?> transform,
        method;
    private readonly Option<bool> local;
    private readonly Option<double?> kappa,
        finalKappa;
    private readonly Option<int?> edgePoints;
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
        method = this.Choice("--method", MatchOptions.Methods.Names, "Default: mi.");
        local = this.Switch("--local", "Leave out the genetic search, and start from the matched centroids.");
        kappa = this.Flag<double?>("--kappa", "K", $"The weight of the MI prior. Default: {new MatchOptions().Kappa}.");
        finalKappa = this.Flag<double?>("--final-kappa", "K", "Anneal it to this.");
        edgePoints = this.Flag<int?>(
            "--edge-points",
            "N",
            $"How many points a picture's edges are clustered to. Default: {PointInput.DefaultEdgePoints}."
        );
        scope = new(this);
        running = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var given = scope.Read(parsed) with { Transform = parsed.GetValue(transform) };
        var defaults = new MatchOptions();
        var match = new MatchOptions(
            parsed.GetValue(method) is { } name ? MatchOptions.Methods[name] : defaults.Method,
            parsed.GetValue(local),
            parsed.GetValue(kappa) ?? defaults.Kappa,
            parsed.GetValue(finalKappa)
        );
        string folder = parsed.GetRequiredValue(output);
        var job = new MatchFilesJob(
            parsed.GetRequiredValue(fixedPath),
            parsed.GetRequiredValue(movingPaths),
            given.Over(new()),
            match,
            folder
        )
        {
            EdgePoints = parsed.GetValue(edgePoints) ?? PointInput.DefaultEdgePoints,
            Command = Invocation(parsed),
        };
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
