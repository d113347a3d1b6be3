using MedReg.Formats.Stored;

namespace MedReg;

/// <summary>Another optimum that the search found.</summary>
public sealed class RivalPose
{
    private readonly RivalRecord rival;

    internal RivalPose(RivalRecord rival) => this.rival = rival;

    /// <summary>Its score as a fraction of the winner's.</summary>
    public double Strength => rival.Strength;

    /// <summary>How far it moves the content from the winner's pose: the root mean square, in world units.</summary>
    public double Distance => rival.Distance;

    /// <summary>The rotation between the two.</summary>
    public double Degrees => rival.Degrees;

    /// <inheritdoc cref="Registration.FixedToMoving"/>
    public double[][] FixedToMoving() => Matrices.Copy(rival.FixedToMoving);
}
