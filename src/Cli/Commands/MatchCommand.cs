using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Core.Points;
using MedReg.Master.Runs;

namespace MedReg.Cli.Commands;

internal sealed class MatchCommand : MedRegCommand
{
    private const int DefaultEdgePoints = 1000;

    private readonly Argument<string> fixedPath;
    private readonly Argument<string[]> movingPaths = new("MOVING_POINTS")
    {
        Description = "Another, or a stack of sections.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> output;
    private readonly Option<string?> transform,
        method;
    private readonly Option<bool> local,
        strict;
    private readonly Option<double?> kappa,
        finalKappa;
    private readonly Option<int?> edgePoints;
    private readonly ScopeFlags scope;
    private readonly FarmFlags farming;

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
        transform = this.Choice("--transform", MatchOptions.Transforms, "Default: rigid.");
        method = this.Choice("--method", Alternation.Methods.Names, "Default: mi.");
        local = this.Switch("--local", "Leave out the genetic search, and start from the matched centroids.");
        kappa = this.Flag<double?>("--kappa", "K", $"The weight of the MI prior. Default: {new MatchOptions().Kappa}.");
        finalKappa = this.Flag<double?>("--final-kappa", "K", "Anneal it to this.");
        edgePoints = this.Flag<int?>(
            "--edge-points",
            "N",
            $"How many points a picture's edges are clustered to. Default: {DefaultEdgePoints}."
        );
        scope = new(this);
        strict = this.Strict();
        farming = new(this);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation) =>
        farming.Run(
            parsed,
            farm =>
            {
                int count = parsed.GetValue(edgePoints) ?? DefaultEdgePoints;
                if (count < 4)
                    throw new BadInputException("--edge-points must be at least 4");
                var defaults = new MatchOptions();
                var run = new MatchRun(
                    scope.Read(parsed, new() { Transform = parsed.GetValue(transform) ?? "rigid" }),
                    new(
                        parsed.GetValue(method) ?? defaults.Method,
                        parsed.GetValue(local),
                        parsed.GetValue(kappa) ?? defaults.Kappa,
                        parsed.GetValue(finalKappa)
                    ),
                    Invocation(parsed)
                );
                string folder = parsed.GetRequiredValue(output),
                    path = parsed.GetRequiredValue(fixedPath);
                if (PointInput.Load(path, count) is not [var reference])
                    throw new BadInputException($"{path}: the reference must be one section, not a stack");
                PointInput[] sections =
                [
                    .. parsed.GetRequiredValue(movingPaths).SelectMany(moving => PointInput.Load(moving, count)),
                ];

                int Match(PointInput section, string into) =>
                    Summary.Print(run.Execute(reference, section, into, farm, cancellation), into, parsed.GetValue(strict));
                if (sections is [var only])
                    return Match(only, folder);
                int[] codes =
                [
                    .. sections.Select(
                        (section, i) =>
                        {
                            try
                            {
                                return Match(section, Path.Combine(folder, $"{i:D4}"));
                            }
                            catch (BadInputException error)
                            {
                                Logs.Warn([$"section {i} failed: {error.Message}"]);
                                return ExitCode.Failed;
                            }
                        }
                    ),
                ];
                return codes.Contains(ExitCode.Failed) ? ExitCode.Failed : codes.Max();
            },
            cancellation
        );
}
