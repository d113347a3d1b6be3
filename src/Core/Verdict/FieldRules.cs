using MedReg.Core.Transforms;

namespace MedReg.Core.Verdict;

/// <summary>Decides whether a deformation is one that tissue could undergo.</summary>
internal static class FieldRules
{
    /// <summary>Of <see cref="FieldQuality.HighJacobian"/> and its opposite. Two people's heads differ by up to 4.</summary>
    private const double GreatestVolumeRatio = 8;

    /// <summary>In voxels.</summary>
    private const double GreatestRoundTrip = 0.1;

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
