using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Deformable.Discrete;

/// <summary>The result of a <see cref="DiscreteSearch"/>, with each node's uncertainty in the last level's voxels.</summary>
internal sealed record DiscreteField(DisplacementField Field, double[] Uncertainty);

/// <summary>
/// Finds displacements that are too large for a descent, by scoring every shift of every node, from coarse to fine. Each level
/// has 2^(1/2) times the resolution of the one before.
/// </summary>
internal sealed class DiscreteSearch
{
    private const int Levels = 4;

    /// <summary>The first level's voxels along a side, if the smaller foreground's box were a cube or a square.</summary>
    private const double FirstVoxelsAcross = 23;

    /// <summary>The scans are reduced to this fraction of a level's spacing, which keeps thin structures.</summary>
    private const double Sharpness = 0.6;

    private readonly Scan[] scans;
    private readonly double[] spacings;
    private readonly Pyramid[] pyramids;
    private readonly double smoothness;
    private readonly ComputePool pool;
    private readonly CancellationToken cancellation;

    public DiscreteSearch(Scan fixedScan, Scan movingScan, double smoothness, ComputePool pool, CancellationToken cancellation)
    {
        scans = [fixedScan, movingScan];
        this.smoothness = smoothness;
        this.pool = pool;
        this.cancellation = cancellation;
        double size = scans.Min(scan => AlignedBox.Around(scan, scan.Foreground.Body.Points).Size);
        double first = PortableMath.Pow(size, 1.0 / fixedScan.Grid.Dimensions) / FirstVoxelsAcross;
        double finest = scans.Max(scan => scan.Grid.FinestSpacing);
        spacings = [.. Enumerable.Range(0, Levels).Select(level => Math.Max(finest, first * PortableMath.Pow(2, -level / 2.0)))];
        double[] reduced = Array.ConvertAll(spacings, spacing => Sharpness * spacing);
        pyramids = Array.ConvertAll(scans, scan => new Pyramid(scan, reduced));
    }

    /// <summary>The spacing of the last level's voxels.</summary>
    public double Spacing => spacings[^1];

    /// <summary>The greatest shift of the first level along an axis, in world units.</summary>
    public double Reach => ShiftCosts.Reach * spacings[0];

    /// <summary>A field from the first two levels in one direction.</summary>
    public DisplacementField? Sketch(Affine pose)
    {
        var pair = new PosedPair(scans[0], scans[1], pose);
        DisplacementField? field = null;
        for (int level = 0; level < 2; level++)
            field = Open(pair, level, field)?.Solve(smoothness).Field;
        return field;
    }

    /// <summary>The <see cref="ShiftCosts.Match"/> of a sketch on the third level, which it was not fitted to.</summary>
    public double MatchOf(DisplacementField? sketch, Affine pose) =>
        Open(new(scans[0], scans[1], pose), level: 2, sketch)?.Costs.Match ?? 0;

    /// <summary>
    /// Searches in both directions, and after each level moves both fields halfway to the other's inverse. Null if the images do
    /// not overlap.
    /// </summary>
    public DiscreteField? Run(Affine pose)
    {
        var pair = new PosedPair(scans[0], scans[1], pose);
        DisplacementField? forward = null,
            backward = null;
        double[] uncertainty = [];
        for (int level = 0; level < Levels; level++)
        {
            if (
                Open(pair, level, forward) is not { } there
                || Open(pair.Swapped(), level, backward, isSwapped: true) is not { } back
            )
                break;
            var (first, second) = (there.Solve(smoothness), back.Solve(smoothness));
            uncertainty = Uncertainties(first, second.Field, pose, spacings[level]);
            forward = Symmetrised(first.Field, second.Field, pose);
            if (level < Levels - 1)
                backward = Symmetrised(second.Field, first.Field, pose.Inverse());
        }
        return forward is null ? null : new(forward, uncertainty);
    }

    /// <summary>Each node's ambiguity, combined with the distance by which the opposite field misses it, in voxels.</summary>
    private static double[] Uncertainties(
        (DisplacementField Field, double[] Ambiguity) found,
        DisplacementField opposite,
        Affine pose,
        double spacing
    )
    {
        var (nodes, back) = (found.Field.Grid, pose.Inverse());
        double At(double ambiguity, int node)
        {
            var point = nodes.VoxelToWorld.Apply(nodes.Voxel(node));
            double miss = (back.Apply(opposite.Apply(pose.Apply(point + found.Field[node]))) - point).Length / spacing;
            return Math.Sqrt(miss * miss + ambiguity * ambiguity);
        }
        return [.. found.Ambiguity.Select(At)];
    }

    /// <summary>Each point moves back by half the error of its round trip, which to first order averages the two maps.</summary>
    private DisplacementField Symmetrised(DisplacementField field, DisplacementField opposite, Affine pose)
    {
        var back = pose.Inverse();
        Vec3 Displacement(Vec3 point)
        {
            var returned = back.Apply(opposite.Apply(pose.Apply(field.Apply(point))));
            return field.Apply(point - (returned - point) / 2) - point;
        }
        var mean = DisplacementField.Of(field.Grid, Displacement, pool, cancellation);
        new FoldRepair(mean).Run(pool, cancellation);
        return mean;
    }

    /// <summary>The nodes cover the fixed foreground where the moving image has data; null if that is nowhere.</summary>
    private ShiftLevel? Open(PosedPair pair, int level, DisplacementField? field, bool isSwapped = false)
    {
        if (pair.Shared(pair.Fixed.Foreground.Body.Points, field) is not [_, ..] shared)
            return null;
        var nodes = AlignedBox.Around(pair.Fixed, shared).Covering(ShiftCosts.Block * spacings[level]);
        var reduced = new Scan[2];
        pool.For(2, (side, _) => reduced[side] = pyramids[isSwapped ? 1 - side : side][level], cancellation);
        return new(new(reduced[0], reduced[1], pair.Pose), nodes, field, pool, cancellation);
    }
}
