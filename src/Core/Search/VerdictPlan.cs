namespace MedReg.Core.Search;

/// <summary>What the verdict examines, and what it demands.</summary>
/// <param name="Round">The round whose survivors are compared.</param>
/// <param name="ProbeShift">How far from the winner the peak's sharpness is measured, in world units.</param>
/// <param name="CheckLevel">A level that samples the other image, to see whether it agrees.</param>
internal sealed record VerdictPlan(int Round, double ProbeShift, int? CheckLevel = null)
{
    public double LeastSharpness { get; init; } = 0.23;

    /// <summary>As a share of the winner's fitness.</summary>
    public double StrongestRival { get; init; } = 0.88;

    /// <summary>How far the winner's own slope may reach, as a share of the smaller body's radius.</summary>
    public double SlopeReach { get; init; } = 0.6;

    public double LeastOverlap { get; init; } = 0.25;

    /// <summary>As a share of the smaller body's radius.</summary>
    public double GreatestDisagreement { get; init; } = 0.05;

    public double GreatestScale { get; init; } = 1.6;

    /// <summary>What to do about a rival.</summary>
    public string Advice { get; init; } =
        "Narrow the search with --max-rotation, --max-shift or masks, or try --effort thorough.";
}
