using System.Runtime.Intrinsics;
using MedReg.Core.Geometry;
using MedReg.Core.Kernels;
using MedReg.Core.Numerics;

namespace MedReg.Core.Methods.Deformable.Discrete;

/// <summary>
/// The cost of every shift of every node: the mean distance between the fixed descriptors in the node's block of voxels and the
/// shifted moving ones, less the node's least. A row holds the shifts along x; rows run along y, then z.
/// </summary>
internal sealed class ShiftCosts
{
    /// <summary>The greatest shift along an axis, in voxels. A row of shifts and one unused lane fill a vector.</summary>
    public const int Reach = (DescriptorKernel.RunLength - 1) / 2,
        Side = 2 * Reach + 1;

    /// <summary>The voxels around the nodes' blocks, for the shifts and the unused lane.</summary>
    public const int Margin = Reach + 1;

    /// <summary>The side of a node's block, in voxels.</summary>
    public const int Block = 3;

    /// <summary>Costs, penalties and messages are limited to this, so that a sum of nine fits in 16 bits.</summary>
    public const short Greatest = short.MaxValue / 9;

    /// <summary>A cost is this many times a mean distance, which limits the rounding of sums.</summary>
    public const float PerDistance = 4;

    private readonly SelfSimilarity ofFixed;
    private readonly SelfSimilarity ofMoving;
    private readonly Vector128<short>[] rows;
    private readonly (float Unshifted, float Mean, float Shared)[] summaries;

    /// <summary>The descriptors' grid holds the nodes' blocks, after a <see cref="Margin"/> and before at least one.</summary>
    public ShiftCosts(
        Grid nodes,
        SelfSimilarity ofFixed,
        SelfSimilarity ofMoving,
        ComputePool pool,
        CancellationToken cancellation
    )
    {
        this.ofFixed = ofFixed;
        this.ofMoving = ofMoving;
        Nodes = nodes;
        RowsPerNode = nodes.Dimensions == 2 ? Side : Side * Side;
        rows = GC.AllocateUninitializedArray<Vector128<short>>(nodes.Count * RowsPerNode);
        summaries = new (float, float, float)[nodes.Count];
        pool.For(nodes.Height * nodes.Depth, (line, _) => FillLine(line), cancellation);
    }

    public Grid Nodes { get; }

    public int RowsPerNode { get; }

    /// <summary>
    /// How much lower the unshifted distance is than the mean over all shifts, as a fraction of that mean. Unrelated images give
    /// about 0, whatever their contrast.
    /// </summary>
    public double Match =>
        summaries.Sum(node => (double)node.Shared * (node.Mean - node.Unshifted))
        / Math.Max(1, summaries.Sum(node => (double)node.Shared * node.Mean));

    /// <summary>The least lane, in every lane.</summary>
    public static Vector128<short> Least(Vector128<short> lanes)
    {
        lanes = Vector128.Min(lanes, Vector128.Shuffle(lanes, Vector128.Create((short)4, 5, 6, 7, 0, 1, 2, 3)));
        lanes = Vector128.Min(lanes, Vector128.Shuffle(lanes, Vector128.Create((short)2, 3, 0, 1, 6, 7, 4, 5)));
        return Vector128.Min(lanes, Vector128.Shuffle(lanes, Vector128.Create((short)1, 0, 3, 2, 5, 4, 7, 6)));
    }

    public Span<Vector128<short>> Of(int node) => rows.AsSpan(node * RowsPerNode, RowsPerNode);

    /// <summary>The fraction of a node's block in which both images have data.</summary>
    public float SharedAt(int node) => summaries[node].Shared;

    private void FillLine(int line)
    {
        var grid = ofFixed.Grid;
        bool flat = grid.Dimensions == 2;
        int voxels = Block * Block * (flat ? 1 : Block);
        Span<int> offsets = stackalloc int[SelfSimilarity.WordsPerVoxel * voxels];
        Span<ulong> samples = stackalloc ulong[offsets.Length];
        Span<int> inBlock = stackalloc int[voxels],
            starts = stackalloc int[RowsPerNode];
        for (int k = 0; k < voxels; k++)
            inBlock[k] = grid.Index(k % Block, k / Block % Block, k / (Block * Block));
        for (int row = 0; row < starts.Length; row++)
            starts[row] = grid.Index(-Reach, row % Side - Reach, flat ? 0 : row / Side - Reach);
        int corner = grid.Index(Margin, Margin + line % Nodes.Height * Block, flat ? 0 : Margin + line / Nodes.Height * Block);
        for (int node = line * Nodes.Width; node < (line + 1) * Nodes.Width; node++, corner += Block)
        {
            int count = 0,
                shared = 0;
            for (int k = 0; k < voxels; k++)
            {
                int voxel = corner + inBlock[k];
                if (!ofFixed.HasData[voxel])
                    continue;
                shared += ofMoving.HasData[voxel] ? 1 : 0;
                for (int word = 0; word < SelfSimilarity.WordsPerVoxel; word++, count++)
                    samples[count] = ofFixed.Words[offsets[count] = word * grid.Count + voxel];
            }
            var costs = Of(node);
            var least = Vector128.Create(short.MaxValue);
            Vector256<int> total = default;
            for (int row = 0; row < costs.Length; row++)
            {
                var sums = DescriptorKernel.Distances(ofMoving.Words, starts[row], offsets[..count], samples);
                var means = Vector256.ConvertToInt32Native(Vector256.ConvertToSingle(sums) * (PerDistance / voxels));
                total += means;
                costs[row] = Vector128.Narrow(means.GetLower(), means.GetUpper()).WithElement(Side, short.MaxValue);
                least = Vector128.Min(least, costs[row]);
            }
            float mean = (float)Vector256.Sum(total.WithElement(Side, 0)) / (Side * costs.Length);
            summaries[node] = (costs[costs.Length / 2][Reach], mean, (float)shared / voxels);
            least = Least(least);
            foreach (ref var row in costs)
                row = Vector128.Min(row - least, Vector128.Create(Greatest));
        }
    }
}
