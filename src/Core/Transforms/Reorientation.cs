using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;

namespace MedReg.Core.Transforms;

/// <summary>Rotates directions and tensors from a transform's source to its target, by the finite-strain rule.</summary>
internal static class Reorientation
{
    /// <summary>The affine map that agrees with the transform across a box, whose edges are the columns of a matrix.</summary>
    public static Affine TangentAt(this ITransform transform, Vec3 point, Affine box)
    {
        if (transform.AsAffine() is { } matrix)
            return matrix;
        Vec3 Edge(Vec3 step) => transform.Apply(point + step / 2) - transform.Apply(point - step / 2);
        var linear = new Affine(Edge(box.X), Edge(box.Y), Edge(box.Z), default) * box.Linear.Inverse();
        return linear.Pinned(point, transform.Apply(point));
    }

    /// <summary>The median tangent, entry by entry, over a sample of the grid's points at which the map is defined.</summary>
    public static Affine TypicalTangent(this ITransform transform, Grid grid)
    {
        if (transform.AsAffine() is { } matrix)
            return matrix;
        var toWorld = grid.Flattened().VoxelToWorld;
        double[][] tangents =
        [
            .. grid.Flattened()
                .Lattice()
                .Select(point => transform.TangentAt(point, toWorld))
                .Where(map => map.IsFinite)
                .Select(map => map.Linear.ToRows()),
        ];
        double Median(int entry) => tangents.Select(rows => rows[entry]).Order().ElementAt(tangents.Length / 2);
        return tangents.Length == 0 ? Affine.Identity : Affine.FromRows([.. Enumerable.Range(0, 12).Select(Median)]);
    }

    /// <summary>Rotates the components of each voxel in place.</summary>
    /// <param name="components">Floats on the target grid: a vector's, or a tensor's.</param>
    /// <param name="entries">For a tensor, the row and column of each component; null for a vector.</param>
    /// <param name="transform">From the target world to the source world.</param>
    /// <param name="axes">The world directions of the components' axes, in the source and in the target.</param>
    /// <param name="pool">Threads.</param>
    /// <param name="cancellation">Checked between rows.</param>
    public static void Apply(
        Image[] components,
        (int Row, int Column)[]? entries,
        ITransform transform,
        (Affine Source, Affine Target) axes,
        ComputePool pool,
        CancellationToken cancellation
    )
    {
        var grid = components[0].Grid.Flattened();
        var voxels = Array.ConvertAll(components, component => component.Voxels);
        Affine RotationAt(int i) =>
            transform.TangentAt(grid.VoxelToWorld.Apply(grid.Voxel(i)), grid.VoxelToWorld) is { IsInvertible: true } tangent
                ? axes.Target.Transposed() * Rotations.Nearest(tangent).Transposed() * axes.Source
                : Affine.Identity;
        Affine? common = transform.AsAffine() is null ? null : RotationAt(0);
        void RotateRow(int row, int thread)
        {
            for (int i = row * grid.Width; i < (row + 1) * grid.Width; i++)
            {
                if (entries is null)
                    RotateVector(voxels, i, common ?? RotationAt(i));
                else
                    RotateTensor(voxels, entries, i, common ?? RotationAt(i));
            }
        }
        pool.For(grid.Height * grid.Depth, RotateRow, cancellation);
    }

    private static void RotateVector(Voxels[] components, int i, Affine rotation)
    {
        var vector = rotation.ApplyLinear(new(components[0][i], components[1][i], components.Length > 2 ? components[2][i] : 0));
        for (int axis = 0; axis < components.Length; axis++)
            components[axis][i] = vector[axis];
    }

    /// <summary>D' = R D R^T.</summary>
    private static void RotateTensor(Voxels[] components, (int Row, int Column)[] entries, int i, Affine rotation)
    {
        Span<double> rows = stackalloc double[12];
        for (int k = 0; k < entries.Length; k++)
            rows[4 * entries[k].Row + entries[k].Column] = rows[4 * entries[k].Column + entries[k].Row] = components[k][i];
        var tensor = rotation * Affine.FromRows(rows) * rotation.Transposed();
        for (int k = 0; k < entries.Length; k++)
            components[k][i] = tensor[entries[k].Row, entries[k].Column];
    }
}
