using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;

namespace MedReg.Core.Methods.Deformable;

/// <summary>
/// Holds regions at the pose where a field gains little agreement. Two contrasts show the same border in slightly different
/// places, which a free field would follow.
/// </summary>
internal sealed class HeldRegions
{
    private readonly Volume before;
    private readonly Volume after;
    private readonly Affine toRegions;
    private readonly double priorBefore;
    private readonly double priorAfter;
    private readonly double smoothness;

    /// <param name="atPose">The agreement without a field.</param>
    /// <param name="deformed">The agreement with a field that was not fitted on this level.</param>
    /// <param name="radius">The radius of the smaller foreground, in the fixed world.</param>
    /// <param name="smoothness">Below 1, it lowers the gains that free a region.</param>
    public HeldRegions(Agreement atPose, Agreement deformed, double radius, double smoothness)
    {
        this.smoothness = Math.Min(1, smoothness);
        before = Regions.Pooled(atPose.Map, Regions.Size * radius);
        after = Regions.Pooled(deformed.Map, Regions.Size * radius);
        toRegions = before.Grid.VoxelToWorld.Inverse();
        // The mean agreement is added to each, so where there is little the regional gain tends to the overall gain.
        priorBefore = Math.Max(1e-6, Volume.Top * atPose.Mean);
        priorAfter = Math.Max(1e-6, Volume.Top * deformed.Mean);
    }

    /// <summary>How strongly a point is held, from 0 to 1.</summary>
    public double At(Vec3 point)
    {
        var region = toRegions.Apply(point);
        double gain = (after.At(region) + priorAfter) / (before.At(region) + priorBefore);
        return 1 - Support.Of(1 + (gain - 1) / smoothness);
    }

    /// <summary>The fraction of each cell's displacement that an iteration keeps. A fully held cell's is halved.</summary>
    public FloatBuffer KeptFractionsOn(FieldLevel level)
    {
        var cells = level.Lattice.Cells;
        var kept = new FloatBuffer(cells.Count);
        level.ForEachCell(
            (cell, place) =>
            {
                double hold = At(cells.VoxelToWorld.Apply(place));
                kept.Values[cell] = (float)(1 - hold * hold / 2);
            }
        );
        return kept;
    }
}
