using MedReg.Core.Geometry;

namespace MedReg.Core.Transforms;

/// <summary>Where a section lies in a volume's world.</summary>
/// <param name="Centre">The position of the section's middle pixel.</param>
/// <param name="Normal">The unit normal, with its largest component positive.</param>
/// <param name="PixelWidth">The length of a step along the section's rows.</param>
/// <param name="PixelHeight">The length of a step along its columns.</param>
internal sealed record SectionPlane(Vec3 Centre, Vec3 Normal, double PixelWidth, double PixelHeight)
{
    /// <summary>The world axis that is nearest to the normal.</summary>
    public int Axis => NearestAxis(Normal);

    public static SectionPlane Of(Grid section, Affine sectionToVolume)
    {
        var placed = section with { VoxelToWorld = sectionToVolume * section.Flattened().VoxelToWorld };
        var normal = Slab.NormalOf(placed.VoxelToWorld);
        return new(placed.Centre, normal * Math.Sign(normal[NearestAxis(normal)]), placed.Spacing.X, placed.Spacing.Y);
    }

    /// <summary>The angle in degrees by which the plane rises along <see cref="Axis"/>, towards another axis.</summary>
    public double TiltAlong(int other) => Math.Atan2(-Normal[other], Normal[Axis]) / Rotations.RadiansPerDegree;

    private static int NearestAxis(Vec3 direction) => Enumerable.Range(0, 3).MaxBy(axis => Math.Abs(direction[axis]));
}
