namespace MedReg.Core.Verdict;

/// <summary>A reason not to trust a result, with the numbers behind it. Lengths are in world units.</summary>
internal abstract record Doubt;

/// <summary>One input's content is <paramref name="Ratio"/> times as large as the other's.</summary>
internal sealed record SizeMismatch(double Ratio) : Doubt;

/// <summary>A reflection, which the search excludes, has <paramref name="Strength"/> times the winner's fitness.</summary>
internal sealed record BetterMirrored(double Strength) : Doubt;

internal sealed record AtRotationLimit : Doubt;

internal sealed record AtShiftLimit : Doubt;

/// <summary>A local method ended this far from the best optimum of the global search.</summary>
internal sealed record MissedOptimum(double Distance) : Doubt;

internal sealed record ImplausibleScale(double Least, double Greatest) : Doubt;

internal sealed record SmallOverlap(double Overlap) : Doubt;

/// <summary>A shift of <paramref name="Shift"/> lowers the score by only the fraction <paramref name="Loss"/>.</summary>
internal sealed record FlatPeak(double Shift, double Loss) : Doubt;

internal sealed record StrongRival(Rival Rival) : Doubt;

/// <summary>The winner was found often, but has only <paramref name="Lead"/> times the second optimum's fitness.</summary>
internal sealed record WeakPeak(double Lead) : Doubt;

/// <summary>Too few islands found the winner to make a better, undiscovered optimum unlikely.</summary>
internal sealed record Unconfirmed(int Confirmations, int Islands) : Doubt;

/// <summary>The optimum moves this far when half of the samples are used, or the images' roles are swapped.</summary>
internal sealed record UnstableOptimum(double Distance) : Doubt;

/// <summary>A coarse field fits better from a pose that lies this far from the global search's.</summary>
internal sealed record ReplacedPose(double Distance) : Doubt;

/// <summary>The mean of the deformation's trust map over the tissue is too low.</summary>
internal sealed record UncertainField(double Trust) : Doubt;

/// <summary>The deformation folds (its Jacobian determinant is not positive) at this many nodes.</summary>
internal sealed record Folded(int Nodes) : Doubt;

/// <summary>The 1st or the 99th percentile of the Jacobian determinant over the tissue is out of range.</summary>
internal sealed record ImplausibleStrain(double Low, double High) : Doubt;

/// <summary>The mean inverse-consistency error of the deformation, in voxels, is too large.</summary>
internal sealed record PoorInverse(double Voxels) : Doubt;
