using System.Runtime.CompilerServices;
using MedReg.Core.Geometry;
using MedReg.Core.Numerics;

namespace MedReg.Core.Transforms;

/// <summary>The map p -> p + u(p), with u trilinear between the nodes of a grid. Edge values extend beyond the grid.</summary>
/// <param name="grid">In 2-D it lies in the plane z = 0.</param>
/// <param name="components">The x, y and z components of u at each node, in world coordinates.</param>
internal sealed class DisplacementField(Grid grid, float[][] components) : IDisplacements
{
    private readonly Affine worldToNode = grid.VoxelToWorld.Inverse();

    public Grid Grid => grid;
    public float[][] Components => components;
    public double Detail => grid.FinestSpacing;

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

    /// <summary>Creates a field by evaluating a displacement function at each node's world position.</summary>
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vec3 Apply(Vec3 point) => point + At(point);

    public ITransform Inverse(Vec3 centre) => new FieldInverse(this);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vec3 At(Vec3 point)
    {
        var node = worldToNode.Apply(point);
        if (!node.IsFinite)
            return node;
        var cell = new Cell(grid, node);
        return new(cell.Value(components[0]), cell.Value(components[1]), cell.Value(components[2]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Affine TangentAt(Vec3 point)
    {
        var node = worldToNode.Apply(point);
        if (!node.IsFinite)
            return Affine.Translation(node);
        var cell = new Cell(grid, node);
        Vec3 x = cell.Gradient(components[0]),
            y = cell.Gradient(components[1]),
            z = cell.Gradient(components[2]);
        Vec3 Along(Vec3 step) => new(x.Dot(step), y.Dot(step), z.Dot(step));
        var linear = new Affine(
            Along(worldToNode.X) + Vec3.Axis(0),
            Along(worldToNode.Y) + Vec3.Axis(1),
            Along(worldToNode.Z) + Vec3.Axis(2),
            default
        );
        return linear.Pinned(
            point,
            point + new Vec3(cell.Value(components[0]), cell.Value(components[1]), cell.Value(components[2]))
        );
    }

    /// <summary>The eight nodes around a position. Beyond the grid, both nodes along an axis are the same.</summary>
    private readonly struct Cell
    {
        private readonly int first,
            dx,
            dy,
            dz;
        private readonly double fx,
            fy,
            fz;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Cell(Grid grid, Vec3 node)
        {
            first =
                Split(node.X, grid.Width, 1, out dx, out fx)
                + Split(node.Y, grid.Height, grid.Width, out dy, out fy)
                + Split(node.Z, grid.Depth, grid.Width * grid.Height, out dz, out fz);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Value(float[] values) => Lerp(Face(values, first), Face(values, first + dz), fz);

        /// <summary>Returns the partial derivatives along the grid's axes.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Vec3 Gradient(float[] values)
        {
            double a = Edge(values, first),
                b = Edge(values, first + dy),
                c = Edge(values, first + dz),
                d = Edge(values, first + dy + dz);
            double near = Lerp(Difference(values, first), Difference(values, first + dy), fy),
                far = Lerp(Difference(values, first + dz), Difference(values, first + dy + dz), fy);
            return new(Lerp(near, far, fz), Lerp(b - a, d - c, fz), Lerp(c - a, d - b, fy));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static int Split(double place, int size, int stride, out int step, out double fraction)
        {
            bool inside = place >= 0 && place < size - 1;
            int below =
                inside ? double.ConvertToIntegerNative<int>(place)
                : place < 0 ? 0
                : size - 1;
            step = inside ? stride : 0;
            fraction = inside ? place - below : 0;
            return below * stride;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static double Lerp(double from, double to, double fraction) => from + (to - from) * fraction;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private double Difference(float[] values, int node) => (double)values[node + dx] - values[node];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private double Edge(float[] values, int node) => Lerp(values[node], values[node + dx], fx);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private double Face(float[] values, int node) => Lerp(Edge(values, node), Edge(values, node + dy), fy);
    }
}
