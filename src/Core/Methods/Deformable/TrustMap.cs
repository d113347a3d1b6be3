using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Methods.Deformable.Discrete;

namespace MedReg.Core.Methods.Deformable;

/// <summary>
/// Maps how well the images determine a field, from 0 to <see cref="Volume.Top"/>, on the discrete search's nodes.
/// </summary>
internal static class TrustMap
{
    /// <summary>
    /// The uncertainty, in the discrete search's voxels, at which the trust is a half. Unrelated anatomy has about 3.2.
    /// </summary>
    private const double HalfTrust = 2.8;

    /// <summary>
    /// The trust is 1 / (1 + (uncertainty / HalfTrust)^2), pooled over neighbouring nodes, and 0 where an image has no data. A
    /// held region keeps the pose, which has its own verdict, and so is trusted.
    /// </summary>
    public static Volume Of(DiscreteField? found, PosedPair pair, HeldRegions? held)
    {
        if (found is null)
            return new(pair.Fixed.Foreground.Grid, new byte[pair.Fixed.Foreground.Grid.Count]);
        var nodes = found.Field.Grid;
        byte Level(double uncertainty, int node)
        {
            double doubt = 1 - 1 / (1 + uncertainty * uncertainty / (HalfTrust * HalfTrust));
            return (byte)(Volume.Top * (1 - doubt * (1 - (held?.At(nodes.VoxelToWorld.Apply(nodes.Voxel(node))) ?? 0))) + 0.5);
        }
        var trust = SeparableFilter.Gaussian(new(nodes, [.. found.Uncertainty.Select(Level)]), nodes, nodes.Spacing);
        Affine toFixed = pair.Fixed.Grid.VoxelToWorld.Inverse(),
            toMoving = pair.Moving.Grid.VoxelToWorld.Inverse() * pair.Pose;
        for (int node = 0; node < nodes.Count; node++)
        {
            var point = nodes.VoxelToWorld.Apply(nodes.Voxel(node));
            if (!pair.Fixed.HasDataAt(toFixed.Apply(point)) || !pair.Moving.HasDataAt(toMoving.Apply(point + found.Field[node])))
                trust.Values[node] = 0;
        }
        return trust;
    }

    /// <summary>The mean trust, from 0 to 1, at the points where both images have data.</summary>
    public static double MeanOver(Volume trust, Vec3[] tissue) =>
        tissue
            .Select(trust.Grid.VoxelToWorld.Inverse().Apply)
            .Where(trust.Grid.Contains)
            .Select(node => (double)trust.Values[trust.Grid.Nearest(node)] / Volume.Top)
            .Where(value => value > 0)
            .DefaultIfEmpty()
            .Average();
}
