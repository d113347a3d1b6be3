namespace MedReg.Core.Verdict;

/// <summary>A reason not to trust a result, with the numbers behind it. Lengths are in world units.</summary>
internal abstract record Doubt;

/// <summary>One input's content is <paramref name="Ratio"/> times as large as the other's.</summary>
internal sealed record SizeMismatch(double Ratio) : Doubt;

/// <summary>
/// A mirror image, which the search may not choose, has <paramref name="Strength"/> times the winner's fitness.
/// </summary>
internal sealed record BetterMirrored(double Strength) : Doubt;

internal sealed record AtRotationLimit : Doubt;

internal sealed record AtShiftLimit : Doubt;

/// <summary>A local method ended this far from the best optimum of the global search.</summary>
internal sealed record MissedOptimum(double Distance) : Doubt;

internal sealed record ImplausibleScale(double Least, double Greatest) : Doubt;

internal sealed record SmallOverlap(double Overlap) : Doubt;

/// <summary>A shift of <paramref name="Shift"/> costs only the fraction <paramref name="Loss"/> of the score.</summary>
internal sealed record FlatPeak(double Shift, double Loss) : Doubt;

internal sealed record StrongRival(Rival Rival) : Doubt;

/// <summary>
/// The search keeps finding the winner, yet it has only <paramref name="Lead"/> times the fitness of a false optimum.
/// </summary>
internal sealed record WeakPeak(double Lead) : Doubt;

/// <summary>Too few lines of descent found the winner to make a better, unseen optimum unlikely.</summary>
internal sealed record Unconfirmed(int Hits, int Islands) : Doubt;

/// <summary>The optimum moves this far when the inputs are seen otherwise: by halves, or with their roles swapped.</summary>
internal sealed record UnstableOptimum(double Distance) : Doubt;

/// <summary>The deformation turns space over at so many of its nodes.</summary>
internal sealed record Folded(int Nodes) : Doubt;

/// <summary>A hundredth of the tissue has its volume changed by less than the first ratio, or by more than the second.</summary>
internal sealed record ImplausibleStrain(double Low, double High) : Doubt;

/// <summary>Going there and back misses by so many voxels, on average.</summary>
internal sealed record PoorInverse(double Voxels) : Doubt;
