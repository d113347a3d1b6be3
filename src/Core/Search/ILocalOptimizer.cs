using MedReg.Core.Evaluation;
using MedReg.Core.Transforms;

namespace MedReg.Core.Search;

/// <summary>Climbs from one pose to the nearest optimum.</summary>
internal interface ILocalOptimizer
{
    Outcome Maximise(IObjective objective, Climb climb);
}

/// <param name="Space">The poses that are allowed.</param>
/// <param name="Level">Its spacing sets the longest step and the precision.</param>
/// <param name="Start">Where to begin.</param>
/// <param name="Steps">The most iterations.</param>
/// <param name="Stream">Seeds any random choices.</param>
/// <param name="Cancellation">Checked at every iteration.</param>
internal sealed record Climb(
    PoseSpace Space,
    LevelPlan Level,
    Pose Start,
    int Steps,
    ulong Stream,
    CancellationToken Cancellation
)
{
    public Chart Chart { get; } = new(ModelCatalog.All[Level.Model], Space.PivotOf(Start));

    /// <summary>The step length, in world units, below which a climb has arrived. More samples allow a finer answer.</summary>
    public double Tolerance => Level.Spacing * 1.2 / Math.Sqrt((double)Level.Samples * Level.Shares);
}

internal static class OptimizerCatalog
{
    /// <summary>What users choose from.</summary>
    public static readonly string[] Searches = ["genetic", "powell", "stochastic"];

    public static readonly Catalog<ILocalOptimizer> Local = new(
        "local optimizer",
        [
            ("newton", new QuasiNewton()),
            ("powell", new Powell()),
            ("stochastic", new StochasticAscent()),
            .. Points.Alternation.Methods.Names.Select(name => (name, new Points.Alternation(Points.Alternation.Methods[name]))),
        ]
    );
}
