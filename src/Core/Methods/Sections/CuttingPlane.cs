using MedReg.Core.Geometry;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Sections;

/// <summary>What the sections of a series share.</summary>
/// <param name="Normal">A unit vector, on the side of the more common face.</param>
/// <param name="Scale">From a section's world to the volume's.</param>
internal sealed record CuttingPlane(Vec3 Normal, double Scale)
{
    /// <summary>A pose that differs by more than this angle, or by this factor in scale, is not one of the series.</summary>
    private const double GreatestAngle = 20 * Rotations.RadiansPerDegree,
        GreatestScaleRatio = 1.35;

    /// <summary>The factor on a face-down pose's agreement, like a tilt of 4 degrees. It breaks ties of mirror images.</summary>
    private const double FaceDownFactor = 0.96;

    private static readonly double LeastCosine = PortableMath.Cos(GreatestAngle);

    public static CuttingPlane Of(in Affine pose) => new(Slab.NormalOf(pose), Slab.ScaleOf(pose));

    /// <summary>How well a pose agrees with the plane: 1 - (angle / greatest angle)^2, approximately, or 0.</summary>
    public double Agreement(in Affine pose)
    {
        double cosine = Slab.NormalOf(pose).Dot(Normal);
        if (Slab.ScaleOf(pose) / Scale is > GreatestScaleRatio or < 1 / GreatestScaleRatio)
            return 0;
        return Math.Max(0, Math.Abs(cosine) - LeastCosine) / (1 - LeastCosine) * (cosine < 0 ? FaceDownFactor : 1);
    }

    /// <summary>The weighted mean of poses that agree with this plane.</summary>
    public CuttingPlane MeanOf(IEnumerable<(Affine Pose, double Weight)> poses)
    {
        Vec3 normal = default;
        double scale = 0,
            total = 0,
            faces = 0;
        foreach (var (pose, weight) in poses)
        {
            var own = Slab.NormalOf(pose);
            double face = own.Dot(Normal) < 0 ? -1 : 1;
            normal += own * (face * weight);
            scale += weight * Slab.ScaleOf(pose);
            total += weight;
            faces += face;
        }
        return new(normal.Normalised() * (faces < 0 ? -1 : 1), scale / total);
    }

    public Slab Between(double first, double second, double margin) =>
        new(Normal, Math.Min(first, second) - margin, Math.Max(first, second) + margin, Scale);
}
