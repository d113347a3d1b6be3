using System.CommandLine;
using MedReg.Core.Optimisation;
using MedReg.Pipelines.Options;

namespace MedReg.Cli.Options;

/// <summary>The size, limits and seed of a search, whatever it aligns.</summary>
internal sealed class ScopeFlags(Command command)
{
    private readonly Option<string?> effort = command.Choice(
        "--effort",
        Effort.All.Names,
        "The size of the search. Default: normal."
    );
    private readonly Option<double?> maxRotation = command.Flag<double?>(
        "--max-rotation",
        "DEG",
        "Turn no further from the initial pose."
    );
    private readonly Option<double?> maxShift = command.Flag<double?>(
        "--max-shift",
        "MM",
        "Shift no further from the initial pose."
    );
    private readonly Option<long?> seed = command.Flag<long?>("--seed", "N", "The same seed gives the same bits. Default: 1.");

    public GivenOptions Read(ParseResult parsed) =>
        new()
        {
            Effort = parsed.GetValue(effort),
            MaxRotation = parsed.GetValue(maxRotation),
            MaxShift = parsed.GetValue(maxShift),
            Seed = parsed.GetValue(seed),
        };
}
