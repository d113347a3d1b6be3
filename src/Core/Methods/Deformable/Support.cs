namespace MedReg.Core.Methods.Deformable;

/// <summary>
/// The one rule by which a freer model replaces a stiffer one: a scale against a rigid pose, a field against the pose, a soft
/// field against a stiff one, and another pose against the search's.
/// </summary>
internal static class Support
{
    /// <summary>A ratio of agreements gives no support up to the first value, and full support from the second.</summary>
    public const double None = 1.05,
        Full = 1.25;

    /// <summary>From 0 to 1, for the ratio of the freer model's agreement to the stiffer one's.</summary>
    public static double Of(double ratio) => Math.Clamp((ratio - None) / (Full - None), 0, 1);
}
