using MedReg.Core.Geometry;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Deformable;

/// <summary>Smooths a field in place, only where the Jacobian at a cell's corner is negative or nearly zero.</summary>
internal sealed class FoldRepair(DisplacementField field)
{
    /// <summary>The least Jacobian allowed at a corner. It keeps the strain plausible and the inverse well conditioned.</summary>
    private const double LeastJacobian = 0.13;

    /// <summary>Folds that remain after this many rounds are reported in the verdict.</summary>
    private const int MostRounds = 200;

    private readonly Grid grid = field.Grid;

    private readonly double unitVolume = field.Grid.VoxelToWorld.Determinant;

    /// <summary>Returns the number of nodes that still have a corner whose Jacobian is not positive.</summary>
    public int Run(ComputePool pool, CancellationToken cancellation)
    {
        var byRow = new int[grid.Height * grid.Depth][];
        pool.For(
            byRow.Length,
            (row, _) => byRow[row] = [.. Enumerable.Range(row * grid.Width, grid.Width).Where(IsTight)],
            cancellation
        );
        int[] tight = [.. byRow.SelectMany(nodes => nodes)];
        for (int round = 0; round < MostRounds && tight.Length > 0; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            int[] moved = WithNeighbours(tight);
            var relaxed = Array.ConvertAll(moved, Relaxed);
            for (int i = 0; i < moved.Length; i++)
                field[moved[i]] = relaxed[i];
            tight = Array.FindAll(WithNeighbours(moved), IsTight);
        }
        return tight.Count(node => LeastCorner(node) <= 0);
    }

    /// <summary>The number of nodes at which the field folds, without changing it.</summary>
    public int CountFolds() => Enumerable.Range(0, grid.Count).Count(node => LeastCorner(node) <= 0);

    private bool IsTight(int node) => LeastCorner(node) < LeastJacobian;

    /// <summary>The least Jacobian of a node's eight corners. The field is taken as constant beyond the grid.</summary>
    private double LeastCorner(int node)
    {
        Span<Vec3> edges = stackalloc Vec3[6];
        Span<int> around = stackalloc int[6];
        grid.Neighbours(node, around);
        var own = field[node];
        for (int axis = 0; axis < 3; axis++)
        {
            var step = grid.VoxelToWorld.Column(axis);
            edges[2 * axis] = step + own - field[around[2 * axis]];
            edges[2 * axis + 1] = step + field[around[2 * axis + 1]] - own;
        }
        double least = double.PositiveInfinity;
        for (int corner = 0; corner < 4; corner++)
        {
            var face = edges[2 + corner % 2].Cross(edges[4 + corner / 2]) / unitVolume;
            least = Math.Min(least, Math.Min(edges[0].Dot(face), edges[1].Dot(face)));
        }
        return least;
    }

    /// <summary>A node's displacement, moved halfway to the mean of its neighbours'.</summary>
    private Vec3 Relaxed(int node)
    {
        Span<int> around = stackalloc int[6];
        grid.Neighbours(node, around);
        Vec3 sum = default;
        foreach (int neighbour in around)
            sum += field[neighbour];
        return (field[node] + sum / around.Length) / 2;
    }

    private int[] WithNeighbours(int[] nodes)
    {
        HashSet<int> all = [.. nodes];
        Span<int> around = stackalloc int[6];
        foreach (int node in nodes)
        {
            grid.Neighbours(node, around);
            foreach (int neighbour in around)
                all.Add(neighbour);
        }
        return [.. all];
    }
}
