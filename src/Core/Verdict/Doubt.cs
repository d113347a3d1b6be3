namespace MedReg.Core.Verdict;

/// <summary>A reason not to trust a result, with the numbers behind it. Lengths are in world units.</summary>
internal abstract record Doubt;

/// <summary>A shift of <paramref name="Shift"/> costs only the fraction <paramref name="Loss"/> of the score.</summary>
internal sealed record FlatPeak(double Shift, double Loss) : Doubt;

internal sealed record StrongRival(Rival Rival) : Doubt;

internal sealed record SmallOverlap(double Overlap) : Doubt;

/// <summary>A local method ended this far from the best optimum of the global search.</summary>
internal sealed record MissedOptimum(double Distance) : Doubt;

/// <summary>The optimum moves this far when the two images swap roles.</summary>
internal sealed record UnstableOptimum(double Distance) : Doubt;

internal sealed record ImplausibleScale(double Least, double Greatest) : Doubt;

internal sealed record AtRotationLimit : Doubt;

internal sealed record AtShiftLimit : Doubt;
