using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Deformable;

/// <summary>Two scans, and the affine map from the fixed world to the moving one that is applied after their field.</summary>
internal sealed record PosedPair(Scan Fixed, Scan Moving, Affine Pose)
{
    public PosedPair Swapped() => new(Moving, Fixed, Pose.Inverse());

    /// <summary>The points of the fixed world at which the moving scan has data.</summary>
    public Vec3[] Shared(Vec3[] points, DisplacementField? field = null)
    {
        var toVoxel = Moving.Grid.VoxelToWorld.Inverse() * Pose;
        return Array.FindAll(points, point => Moving.HasDataAt(toVoxel.Apply(field?.Apply(point) ?? point)));
    }
}
