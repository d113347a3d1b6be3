namespace MedReg.Core.Verdict;

/// <summary>Where the verdict takes its measurements. What it demands of them is the same for every method.</summary>
/// <param name="Level">The level at which the finalists were ranked.</param>
/// <param name="ProbeShift">How far from the winner the peak's sharpness is measured, in world units.</param>
/// <param name="Checks">
/// Levels that see the inputs otherwise, such as half of them. The result should be their optimum too.
/// </param>
internal sealed record VerdictPlan(int Level, double ProbeShift, int[] Checks)
{
    /// <summary>
    /// The lead that different subjects reach by their common layout alone, where only the same subject is a match.
    /// </summary>
    public double ChanceLead { get; init; } = 1;

    /// <summary>The most steps of each check's climb.</summary>
    public int CheckSteps { get; init; } = 12;
}
