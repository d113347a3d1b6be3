using MedReg.Core.Geometry;

namespace MedReg.Core.Projection;

/// <summary>
/// A C-arm's perspective, in RAS millimetres. With both angles zero the rays run from the patient's back to the front,
/// columns towards the patient's left and rows towards the feet.
/// </summary>
/// <param name="SourceToDetector">Along the central ray.</param>
/// <param name="SourceToIsocentre">The same.</param>
/// <param name="PixelSpacing">On the detector.</param>
/// <param name="PrimaryAngle">Degrees; positive swings the detector to the patient's left (LAO).</param>
/// <param name="SecondaryAngle">Degrees; positive tilts it towards the head.</param>
/// <param name="Isocentre">Null for the centre of the volume.</param>
/// <param name="PrincipalPoint">The pixel that the central ray meets; null for the centre of the picture.</param>
/// <param name="FormatVersion">Of its file.</param>
internal sealed record CArm(
    double SourceToDetector,
    double SourceToIsocentre,
    double PixelSpacing,
    double PrimaryAngle = 0,
    double SecondaryAngle = 0,
    double[]? Isocentre = null,
    double[]? PrincipalPoint = null,
    int FormatVersion = CArm.CurrentVersion
)
{
    public const int CurrentVersion = 1;

    /// <summary>Fills in the defaults, and refuses what no machine could be.</summary>
    public CArm Completed(Grid picture, Grid volume) =>
        SourceToIsocentre > 0
        && SourceToDetector > SourceToIsocentre
        && SourceToDetector < 1e5
        && PixelSpacing is > 1e-4 and < 1e3
        && Isocentre is null or { Length: 3 }
        && PrincipalPoint is null or { Length: 2 }
            ? this with
            {
                Isocentre = Isocentre ?? [volume.Centre.X, volume.Centre.Y, volume.Centre.Z],
                PrincipalPoint = PrincipalPoint ?? [(picture.Width - 1) / 2.0, (picture.Height - 1) / 2.0],
            }
            : throw new BadInputException(
                "the geometry needs 0 < sourceToIsocentre < sourceToDetector, a positive pixelSpacing, 3 numbers in isocentre and 2 in principalPoint"
            );

    /// <summary>The size of a pixel as seen at the isocentre.</summary>
    public double Footprint() => PixelSpacing * SourceToIsocentre / SourceToDetector;

    /// <summary>Takes (column d, row d, d) to the world: the point at depth d on a pixel's ray. Its shift is the source.</summary>
    public Affine Rays()
    {
        var turn =
            Rotations.About(Vec3.Axis(2), PrimaryAngle * Rotations.RadiansPerDegree)
            * Rotations.About(Vec3.Axis(0), SecondaryAngle * Rotations.RadiansPerDegree);
        Vec3 across = turn.X * (-PixelSpacing / SourceToDetector),
            down = turn.Z * (-PixelSpacing / SourceToDetector);
        return new(
            across,
            down,
            turn.Y - across * PrincipalPoint![0] - down * PrincipalPoint[1],
            new Vec3(Isocentre![0], Isocentre[1], Isocentre[2]) - turn.Y * SourceToIsocentre
        );
    }
}
