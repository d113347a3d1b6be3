namespace MedReg.Core.Verdict;

/// <summary>What the verdict examines, and what it demands.</summary>
/// <param name="Level">The level at which the finalists were ranked.</param>
/// <param name="ProbeShift">How far from the winner the peak's sharpness is measured, in world units.</param>
/// <param name="CheckLevel">A level that samples the other image, to see whether it agrees.</param>
internal sealed record VerdictPlan(int Level, double ProbeShift, int? CheckLevel = null)
{
    /// <summary>
    /// The fraction of the evidence that a shift must cost. Each of these limits trades misses for false alarms.
    /// </summary>
    public double LeastSharpness { get; init; } = 0.23;

    /// <summary>As a fraction of the winner's fitness.</summary>
    public double StrongestRival { get; init; } = 0.88;

    /// <summary>How far the winner's own slope may reach, as a fraction of the smaller body's radius.</summary>
    public double SlopeReach { get; init; } = 0.6;

    public double LeastOverlap { get; init; } = 0.25;

    /// <summary>As a fraction of the smaller body's radius.</summary>
    public double GreatestDisagreement { get; init; } = 0.05;

    public double GreatestScale { get; init; } = 1.6;

    /// <summary>How far later stages may carry the winner, as a fraction of the smaller body's radius.</summary>
    public double GreatestDrift { get; init; } = 0.3;
}
