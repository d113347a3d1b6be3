using MedReg.Core.Transforms;

namespace MedReg.Core.Verdict;

/// <summary>Checks that a deformation is determined by the images, and physically plausible.</summary>
internal static class FieldRules
{
    /// <summary>The limit on HighJacobian and on 1 / LowJacobian. Two people's heads give up to 4.</summary>
    private const double GreatestVolumeRatio = 8;

    /// <summary>The limit on the mean inverse-consistency error, in voxels.</summary>
    private const double GreatestRoundTrip = 0.1;

    /// <summary>The least mean trust. The trust map's scale is defined by this value.</summary>
    private const double LeastTrust = 0.5;

    public static IEnumerable<Doubt> DoubtsOf(FieldFit fit) =>
        fit.Trust < LeastTrust ? [new UncertainField(fit.Trust), .. DoubtsOf(fit.Quality)] : DoubtsOf(fit.Quality);

    public static IEnumerable<Doubt> DoubtsOf(FieldQuality field)
    {
        if (field.Folds > 0)
            yield return new Folded(field.Folds);
        if (field.LowJacobian < 1 / GreatestVolumeRatio || field.HighJacobian > GreatestVolumeRatio)
            yield return new ImplausibleStrain(field.LowJacobian, field.HighJacobian);
        if (field.RoundTrip > GreatestRoundTrip)
            yield return new PoorInverse(field.RoundTrip);
    }
}
