using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MedReg.Core.Boxes;
using MedReg.Core.Geometry;

namespace MedReg.Core.Transforms;

/// <summary>
/// A field that need not fit in memory: trilinear between its nodes, and constant beyond them. A chunk also holds the first nodes
/// of its neighbours, so that any lookup needs only one.
/// </summary>
/// <param name="grid">The nodes.</param>
/// <param name="side">The number of nodes from one chunk to the next: a power of two.</param>
/// <param name="load">
/// Gives the chunk of a number and length, or null if it is zero: x, y and z of each node, in <see cref="Unit"/>s.
/// </param>
internal sealed class ChunkedField(Grid grid, int side, Func<int, int, short[]?> load) : IDisplacements
{
    /// <summary>Displacements are stored as multiples of this fraction of the step between nodes, up to 32 steps.</summary>
    public const double Unit = 1.0 / 1024;

    /// <summary>The number of a pyramid's consecutive levels whose recent chunks do not displace each other.</summary>
    private const int Levels = 8;

    /// <summary>The chunks of this thread's latest lookups, by their field and the lowest bits of their coordinates.</summary>
    [ThreadStatic]
    private static Chunk?[]? recent;

    private readonly int firstSlot = 8 * (int.Log2(grid.Width) % Levels);
    private readonly ChunkCache cache = new();
    private readonly Affine worldToNode = grid.VoxelToWorld.Inverse(),
        unitsToWorld = UnitsToWorld(grid);
    private readonly Vec3 last = new(grid.Width - 1, grid.Height - 1, grid.Depth - 1);
    private readonly int shift = int.Log2(side),
        across = CountAlong(grid.Width, side),
        down = CountAlong(grid.Height, side);

    public Grid Grid => grid;

    public double Detail => grid.FinestSpacing;

    public static Affine UnitsToWorld(Grid nodes) => nodes.VoxelToWorld.Linear * Affine.Scaling(Unit, 3);

    /// <summary>The nodes of each chunk, by number.</summary>
    public static IEnumerable<VoxelBox> ChunksOf(Grid grid, int side) =>
        VoxelBox.Of(grid).Tiles(VoxelBox.SizeFor(grid, side, side)).Select(tile => NodesOf(tile.X, tile.Y, tile.Z, grid, side));

    public static double CountOf(Grid grid, int side) =>
        (double)CountAlong(grid.Width, side) * CountAlong(grid.Height, side) * CountAlong(grid.Depth, side);

    public static DisplacementField Decode(short[] stored, Grid nodes)
    {
        var field = DisplacementField.Zero(nodes);
        var toWorld = UnitsToWorld(nodes);
        for (int node = 0; node < nodes.Count; node++)
            field[node] = toWorld.ApplyLinear(new(stored[3 * node], stored[3 * node + 1], stored[3 * node + 2]));
        return field;
    }

    public Affine? AsAffine() => null;

    public Vec3 Apply(Vec3 point) => point + At(point);

    public ITransform Inverse(Vec3 centre) => new FieldInverse(this);

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.AggressiveInlining)]
    public Vec3 At(Vec3 point)
    {
        var node = worldToNode.Apply(point);
        static int Split(double place, double end, out float fraction)
        {
            place = place > 0 ? double.MinNative(place, end) : 0;
            int below = double.ConvertToIntegerNative<int>(place);
            fraction = (float)(place - below);
            return below;
        }
        int x = Split(node.X, last.X, out float alongX),
            y = Split(node.Y, last.Y, out float alongY),
            z = Split(node.Z, last.Z, out float alongZ);
        int number = (x >> shift) + across * ((y >> shift) + down * (z >> shift)),
            slot = (x >> shift & 1) | (y >> shift & 1) << 1 | (z >> shift & 1) << 2;
        ref var chunk = ref (recent ??= new Chunk?[8 * Levels])[firstSlot + slot];
        if (chunk?.Number != number || chunk.Owner != cache)
            chunk = Fetch(number, x, y, z);
        if (chunk.Values is not { } values)
            return default;
        // A neighbour with no weight is not read, as it may lie beyond the grid.
        var nodes = chunk.Nodes;
        int first = 3 * nodes.IndexOf(x, y, z),
            toRow = alongY > 0 ? 3 * nodes.Width : 0,
            toSlice = alongZ > 0 ? 3 * nodes.Width * nodes.Height : 0;
        var near = Lerp(Edge(values, first, alongX), Edge(values, first + toRow, alongX), alongY);
        var far = Lerp(Edge(values, first + toSlice, alongX), Edge(values, first + toSlice + toRow, alongX), alongY);
        var units = Lerp(near, far, alongZ);
        return unitsToWorld.ApplyLinear(new(units[0], units[1], units[2]));
    }

    /// <summary>By central differences across half a step between nodes.</summary>
    public Affine TangentAt(Vec3 point) => this.TangentAt(point, grid.VoxelToWorld * Affine.Scaling(0.5, 3));

    /// <summary>One load has a node and the next along x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Edge(short[] values, int first, float fraction)
    {
        var both = Vector128.Create(values, first);
        var next = Vector128.Shuffle(both, Vector128.Create((short)3, 4, 5, 6, 0, 0, 0, 0));
        return Lerp(
            Vector128.ConvertToSingle(Vector128.WidenLower(both)),
            Vector128.ConvertToSingle(Vector128.WidenLower(next)),
            fraction
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Lerp(Vector128<float> from, Vector128<float> to, float fraction) =>
        from + (to - from) * fraction;

    private static int CountAlong(int nodes, int side) => (nodes + side - 1) / side;

    private static VoxelBox NodesOf(int x, int y, int z, Grid grid, int side) =>
        new VoxelBox(x & -side, y & -side, z & -side, side + 1, side + 1, side + 1).Within(VoxelBox.Of(grid));

    private Chunk Fetch(int number, int x, int y, int z)
    {
        var nodes = NodesOf(x, y, z, grid, side);
        // A vector load of the last node reaches beyond it.
        Chunk Load(VoxelBox box) =>
            new(
                cache,
                number,
                box,
                load(number, 3 * box.Count) is { } stored ? [.. stored, .. new short[Vector128<short>.Count]] : null
            );
        return cache.Get(nodes, 3 * sizeof(short) * nodes.LongCount, Load);
    }

    private sealed record Chunk(ChunkCache Owner, int Number, VoxelBox Nodes, short[]? Values);
}
