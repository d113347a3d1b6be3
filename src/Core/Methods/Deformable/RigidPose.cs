using MedReg.Core.Geometry;

namespace MedReg.Core.Methods.Deformable;

/// <summary>The rigid counterpart of a pair's affine pose.</summary>
internal sealed class RigidPose
{
    /// <summary>Two poses further apart than this fraction of the tissue's radius are different optima.</summary>
    private const double SameOptimum = 0.1;

    /// <summary>A pose counts as rigid within this fraction of the tissue's radius of a rigid map.</summary>
    private const double Rounding = 1e-4;

    private readonly Extent extent;
    private readonly double voxel;

    /// <param name="pair">The scans and their affine pose.</param>
    /// <param name="tissue">Points of the fixed foreground.</param>
    public RigidPose(PosedPair pair, Vec3[] tissue)
    {
        extent = Extent.Of(pair.Shared(tissue) is [_, ..] shared ? shared : tissue);
        voxel = pair.Fixed.Grid.FinestSpacing;
        Nearest = NearestTo(pair.Pose);
    }

    /// <summary>The rigid map that moves the shared tissue most nearly as the pose does.</summary>
    public Affine Nearest { get; }

    /// <summary>
    /// The result of a rigid search, since free scale and shear also bias the pose's rotation and translation. It is
    /// <see cref="Nearest"/> if that result is a different optimum, or keeps the scale of an initial pose.
    /// </summary>
    public Affine RefinedBy(Affine searched)
    {
        bool isRigid = extent.Distance(searched, NearestTo(searched)) < Rounding * extent.Radius;
        return isRigid && extent.Distance(searched, Nearest) < SameOptimum * extent.Radius ? searched : Nearest;
    }

    /// <summary>Kabsch's method.</summary>
    private Affine NearestTo(Affine pose)
    {
        // One voxel's variance is added on each axis, so that a 2-D image or a thin slab has a covariance of full rank.
        Vec3 Covariance(int axis) =>
            Vec3.Axis(axis) * (voxel * voxel) + extent.A * extent.A[axis] + extent.B * extent.B[axis] + extent.C * extent.C[axis];
        var rotation = Rotations.Nearest(pose.Linear * new Affine(Covariance(0), Covariance(1), Covariance(2), default));
        return rotation.Pinned(extent.Centre, pose.Apply(extent.Centre));
    }
}
