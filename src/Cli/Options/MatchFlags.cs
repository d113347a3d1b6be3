using System.CommandLine;
using MedReg.Core.Methods.Points;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Requests;

namespace MedReg.Cli.Options;

/// <summary>The options that only a match of point sets has.</summary>
internal sealed class MatchFlags(Command command)
{
    private readonly Option<string?> method = command.Choice(
        "--method",
        MatchOptions.Methods.Names,
        "How points are matched. Default: mi."
    );
    private readonly Option<bool> local = command.Switch(
        "--local",
        "Leave out the genetic search, and start from the given pose and the matched centroids."
    );
    private readonly Option<double?> kappa = command.Flag<double?>(
        "--kappa",
        "K",
        $"The weight of the MI prior. Default: {new MatchOptions().Kappa}."
    );
    private readonly Option<double?> finalKappa = command.Flag<double?>("--final-kappa", "K", "Anneal it to this.");
    private readonly Option<int?> edgePoints = command.Flag<int?>(
        "--edge-points",
        "N",
        $"How many points a picture's edges are clustered to. Default: {PointInput.DefaultEdgePoints}."
    );

    /// <summary>Lays the flags that were given over <paramref name="basis"/>.</summary>
    public MatchRequest Read(ParseResult parsed, MatchRequest basis) =>
        basis with
        {
            Match = new(
                parsed.GetValue(method) is { } name ? MatchOptions.Methods[name] : basis.Match.Method,
                parsed.GetValue(local) || basis.Match.Local,
                parsed.GetValue(kappa) ?? basis.Match.Kappa,
                parsed.GetValue(finalKappa) ?? basis.Match.FinalKappa
            ),
            EdgePoints = parsed.GetValue(edgePoints) ?? basis.EdgePoints,
        };
}
