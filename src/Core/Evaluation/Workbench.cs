namespace MedReg.Core.Evaluation;

/// <summary>One thread's view of a landscape.</summary>
internal sealed class Workbench(ILandscape landscape, int thread = 0)
{
    private readonly IObjective?[] objectives = new IObjective?[landscape.Levels.Length];

    public ILandscape Landscape => landscape;

    /// <summary>Lets long climbs stop early.</summary>
    public CancellationToken Cancellation { get; set; }

    public IObjective Objective(int level) => objectives[level] ??= landscape.NewObjective(level, thread);
}
