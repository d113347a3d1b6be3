using MedReg.Core.Geometry;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Deformable.Discrete;

/// <summary>One level of a discrete search in one direction: the costs of all shifts that can follow the field so far.</summary>
internal sealed class ShiftLevel
{
    private readonly DisplacementField? field;
    private readonly Grid voxels;
    private readonly ComputePool pool;
    private readonly CancellationToken cancellation;

    /// <param name="pair">The scans, reduced to about the spacing of the level's voxels.</param>
    /// <param name="nodes">Each is the centre of a block of those voxels.</param>
    /// <param name="field">Null at the first level.</param>
    /// <param name="pool">Threads.</param>
    /// <param name="cancellation">Checked between lines.</param>
    public ShiftLevel(PosedPair pair, Grid nodes, DisplacementField? field, ComputePool pool, CancellationToken cancellation)
    {
        this.field = field;
        this.pool = pool;
        this.cancellation = cancellation;
        bool flat = nodes.Dimensions == 2;
        // Sides of 4 n make the count a multiple of a vector's lanes.
        int Size(int axis) => Blocks.Padded(ShiftCosts.Block * nodes.Size(axis) + 2 * ShiftCosts.Margin, 4);
        double first = ShiftCosts.Margin + (ShiftCosts.Block - 1) / 2.0;
        var toNodes = Affine
            .Scaling(1.0 / ShiftCosts.Block, nodes.Dimensions)
            .Pinned(new(first, first, flat ? 0 : first), default);
        voxels = new(Size(0), Size(1), flat ? 1 : Size(2), nodes.VoxelToWorld * toNodes);
        var descriptors = SelfSimilarity.OfPair(
            side =>
                side == 0
                    ? ResampledScan.Of(pair.Fixed, voxels, Affine.Identity, field: null)
                    : ResampledScan.Of(pair.Moving, voxels, pair.Pose, field),
            pool,
            cancellation
        );
        Costs = new(nodes, descriptors[0], descriptors[1], pool, cancellation);
    }

    public ShiftCosts Costs { get; }

    /// <summary>
    /// The field with the best shifts applied before it, and each node's ambiguity in voxels. Call it only once.
    /// </summary>
    public (DisplacementField Field, double[] Ambiguity) Solve(double smoothness)
    {
        var nodes = Costs.Nodes;
        var toVoxels = voxels.VoxelToWorld.Inverse();
        Vec3 PlaceOf(int node) => nodes.VoxelToWorld.Apply(nodes.Voxel(node));
        Vec3 Before(Vec3 point) => field?.At(point) ?? default;
        Vec3[] start = [.. Enumerable.Range(0, nodes.Count).Select(node => toVoxels.ApplyLinear(Before(PlaceOf(node))))];
        var beliefs = new ShiftBeliefs(Costs, start, smoothness, pool, cancellation);
        var next = DisplacementField.Zero(nodes);
        var ambiguity = new double[nodes.Count];
        void SolveLine(int line, int thread)
        {
            for (int node = line * nodes.Width; node < (line + 1) * nodes.Width; node++)
            {
                (var shift, ambiguity[node]) = beliefs.ShiftOf(node);
                var step = voxels.VoxelToWorld.ApplyLinear(shift);
                next[node] = step + Before(PlaceOf(node) + step);
            }
        }
        pool.For(nodes.Height * nodes.Depth, SolveLine, cancellation);
        return (next, ambiguity);
    }
}
