using MedReg.Core.Geometry;

namespace MedReg.Core.Transforms;

/// <summary>
/// Another tool's dense map, as a field followed by its best affine fit. It thus extrapolates beyond its grid, and can be
/// inverted at any rotation.
/// </summary>
internal sealed record FactoredField(ITransform Transform, Affine Mean)
{
    /// <param name="grid">The nodes.</param>
    /// <param name="targetOf">
    /// Where a node, given by its index and its place, goes; not finite where the map is undefined.
    /// </param>
    public static FactoredField Of(Grid grid, Func<int, Vec3, Vec3> targetOf)
    {
        var isDefined = new bool[grid.Count];
        var mean = Fit(grid, targetOf, isDefined);
        var undo = mean.Inverse();
        var field = DisplacementField.Zero(grid);
        Vec3 voxel = default;
        for (int node = 0; node < isDefined.Length; node++, voxel = Next(voxel, grid))
        {
            var point = grid.VoxelToWorld.Apply(voxel);
            if (isDefined[node])
                field[node] = undo.Apply(targetOf(node, point)) - point;
        }
        if (!isDefined.AsSpan().Contains(false))
            return new(new TransformChain(field, new Pose(mean)), mean);
        Extend(field, [.. isDefined]);
        return new(new TransformChain(new DefinedRegion(grid, isDefined), field, new Pose(mean)), mean);
    }

    /// <summary>The next voxel in memory, without the divisions that an index needs.</summary>
    private static Vec3 Next(Vec3 voxel, Grid grid) =>
        voxel.X < grid.Width - 1 ? new(voxel.X + 1, voxel.Y, voxel.Z)
        : voxel.Y < grid.Height - 1 ? new(0, voxel.Y + 1, voxel.Z)
        : new(0, 0, voxel.Z + 1);

    /// <summary>The least-squares affine map, or only its translation if that is singular.</summary>
    private static Affine Fit(Grid grid, Func<int, Vec3, Vec3> targetOf, bool[] isDefined)
    {
        Vec3 voxels = default,
            shifts = default;
        Affine squares = default,
            products = default;
        double count = 0;
        static Affine Plus(Affine sum, Vec3 column, Vec3 row) =>
            new(sum.X + column * row.X, sum.Y + column * row.Y, sum.Z + column * row.Z, default);
        Vec3 voxel = default;
        for (int node = 0; node < isDefined.Length; node++, voxel = Next(voxel, grid))
        {
            var point = grid.VoxelToWorld.Apply(voxel);
            var shift = targetOf(node, point) - point;
            isDefined[node] = shift.IsFinite;
            if (!shift.IsFinite)
                continue;
            count++;
            voxels += voxel;
            shifts += shift;
            squares = Plus(squares, voxel, voxel);
            products = Plus(products, shift, voxel);
        }
        if (count == 0)
            throw new BadInputException("the field has no finite vector");
        // The ridge leaves the map unchanged along an axis with a single layer of nodes.
        const double Ridge = 1e-9;
        var covariance = Plus(squares, -voxels / count, voxels);
        for (int axis = 0; axis < 3; axis++)
            covariance = Plus(covariance, Vec3.Axis(axis), Vec3.Axis(axis) * (Ridge * count));
        var (x, y, z, _) = Plus(products, -shifts / count, voxels) * covariance.Inverse() * grid.VoxelToWorld.Inverse();
        var linear = new Affine(x + Vec3.Axis(0), y + Vec3.Axis(1), z + Vec3.Axis(2), default);
        var centre = grid.VoxelToWorld.Apply(voxels / count);
        return (linear.IsInvertible ? linear : Affine.Identity).Pinned(centre, centre + shifts / count);
    }

    /// <summary>Copies the nearest defined node along each axis in turn, so that the field is continuous at its border.</summary>
    private static void Extend(DisplacementField field, bool[] isFilled)
    {
        Span<int> around = stackalloc int[6];
        for (int side = 0; side < around.Length; side++)
        {
            for (int i = 0; i < isFilled.Length; i++)
            {
                int node = side % 2 == 0 ? i : isFilled.Length - 1 - i;
                if (isFilled[node])
                    continue;
                field.Grid.Neighbours(node, around);
                if (isFilled[node] = isFilled[around[side]])
                    field[node] = field[around[side]];
            }
        }
    }
}
