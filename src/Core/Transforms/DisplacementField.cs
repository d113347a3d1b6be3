using System.Runtime.CompilerServices;
using MedReg.Core.Geometry;
using MedReg.Core.Numerics;

namespace MedReg.Core.Transforms;

/// <summary>The map p -> p + u(p), with u trilinear between the nodes of a grid. Beyond the grid its edge continues.</summary>
/// <param name="grid">In 2-D it lies in the plane z = 0.</param>
/// <param name="components">The world's x, y and z of each node's u.</param>
internal sealed class DisplacementField(Grid grid, float[][] components) : ITransform
{
    private readonly Affine worldToNode = grid.VoxelToWorld.Inverse();

    public Grid Grid => grid;
    public float[][] Components => components;

    public Vec3 this[int node]
    {
        get => new(components[0][node], components[1][node], components[2][node]);
        set
        {
            components[0][node] = (float)value.X;
            components[1][node] = (float)value.Y;
            components[2][node] = (float)value.Z;
        }
    }

    /// <summary>The displacement of each node, from its place in the world.</summary>
    public static DisplacementField Of(
        Grid grid,
        Func<Vec3, Vec3> displacement,
        ComputePool pool,
        CancellationToken cancellation = default
    )
    {
        var field = Zero(grid);
        void FillRow(int row, int thread)
        {
            var start = grid.VoxelToWorld.Apply(new(0, row % grid.Height, row / grid.Height));
            for (int x = 0; x < grid.Width; x++)
                field[row * grid.Width + x] = displacement(start + grid.VoxelToWorld.X * x);
        }
        pool.For(grid.Height * grid.Depth, FillRow, cancellation);
        return field;
    }

    public static DisplacementField Zero(Grid grid) =>
        new(grid, [new float[grid.Count], new float[grid.Count], new float[grid.Count]]);

    public Affine? AsAffine() => null;

    public Vec3 Apply(Vec3 point) => point + At(point);

    public ITransform Inverse(Vec3 centre) => new FieldInverse(this);

    /// <summary>The displacement alone.</summary>
    public Vec3 At(Vec3 point) => Interpolate(point, withSlopes: false, out _);

    /// <summary>The affine map that agrees with this one to first order at a point.</summary>
    public Affine TangentAt(Vec3 point)
    {
        var displacement = Interpolate(point, withSlopes: true, out var slopes);
        var (x, y, z, _) = slopes * worldToNode.Linear;
        return new Affine(x + Vec3.Axis(0), y + Vec3.Axis(1), z + Vec3.Axis(2), default).Pinned(point, point + displacement);
    }

    /// <summary>The slopes are along the grid's axes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vec3 Interpolate(Vec3 point, bool withSlopes, out Affine slopes)
    {
        slopes = default;
        var node = worldToNode.Apply(point);
        if (!node.IsFinite)
            return node;
        var inside = new Vec3(
            Math.Clamp(node.X, 0, grid.Width - 1),
            Math.Clamp(node.Y, 0, grid.Height - 1),
            Math.Clamp(node.Z, 0, grid.Depth - 1)
        );
        int x = (int)inside.X,
            y = (int)inside.Y,
            z = (int)inside.Z;
        int dx = x + 1 < grid.Width ? 1 : 0,
            dy = y + 1 < grid.Height ? grid.Width : 0,
            dz = z + 1 < grid.Depth ? grid.Width * grid.Height : 0;
        double fx = inside.X - x,
            fy = inside.Y - y,
            fz = inside.Z - z;
        int i = grid.Index(x, y, z);
        // The four edges along x, then the two faces along y.
        Vec3 a = this[i],
            b = this[i + dy],
            c = this[i + dz],
            d = this[i + dy + dz];
        Vec3 da = this[i + dx] - a,
            db = this[i + dy + dx] - b,
            dc = this[i + dz + dx] - c,
            dd = this[i + dy + dz + dx] - d;
        a += da * fx;
        b += db * fx;
        c += dc * fx;
        d += dd * fx;
        Vec3 near = Lerp(a, b, fy),
            far = Lerp(c, d, fy);
        if (withSlopes)
            slopes = new(
                inside.X == node.X ? Lerp(Lerp(da, db, fy), Lerp(dc, dd, fy), fz) : default,
                inside.Y == node.Y ? Lerp(b - a, d - c, fz) : default,
                inside.Z == node.Z ? far - near : default,
                default
            );
        return Lerp(near, far, fz);
    }

    private static Vec3 Lerp(Vec3 from, Vec3 to, double fraction) => from + (to - from) * fraction;
}
