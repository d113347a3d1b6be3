using System.Runtime.CompilerServices;

namespace MedReg.Core.Kernels;

/// <summary>The field loops for any vector width. With <see cref="OneLane"/> they are the scalar reference.</summary>
[SkipLocalsInit]
internal sealed unsafe partial class FieldKernel<T> : IFieldKernel
    where T : struct, ILanes<T>
{
    /// <summary>Linear interpolation weights for a voxel, which lies a quarter of a cell from its cell's centre.</summary>
    private const float Own = 0.75f,
        Neighbour = 0.25f;

    private static readonly float[] EvenNumbers = [.. Enumerable.Range(0, Lattice.Lanes).Select(lane => 2f * lane)];

    // warped(p) = source(VoxelToCell (p + 2 u(p))) - MidLevel, with the field u and the source both interpolated trilinearly.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Warp(Lattice lattice, Band band, FloatBuffer[] field, WarpSource source, FloatBuffer voxels, FloatBuffer scratch)
    {
        int width = lattice.Width;
        int stride = width + Lattice.Lanes;
        float* shifts = scratch.Start + Lattice.Lanes;
        float* fractions = shifts + 3 * stride;
        var indices = (uint*)(fractions + 3 * width);
        var corners = (ulong*)(indices + width);
        float* rows = stackalloc float[12];
        for (int entry = 0; entry < 12; entry++)
            rows[entry] = (float)source.VoxelToCell[entry / 4, entry % 4];
        for (int layer = 0; layer < lattice.Layers; layer++)
        {
            for (int y = 2 * band.FirstRow; y < 2 * band.EndRow; y++)
            {
                for (int axis = 0; axis < 3; axis++)
                    ShiftsOfRow(lattice, field[axis].Start, y, band.Z, layer, shifts + axis * stride);
                for (int parity = 0; parity < 2; parity++)
                {
                    var origin = source.VoxelToCell.Apply(new(parity, y, lattice.Layers * band.Z + layer));
                    (rows[3], rows[7], rows[11]) = ((float)origin.X, (float)origin.Y, (float)origin.Z);
                    Locate(source.Volume, rows, 2 * parity - 1, width, shifts, fractions, indices);
                    Fetch(source.Volume, width, indices, corners);
                    int run = 2 * (y % 2) + parity;
                    Blend(width, corners, fractions, voxels.Start + lattice.VoxelRow(y / 2, band.Z, layer) + run * width);
                }
            }
        }
    }

    /// <summary>Interpolates one channel of the field along y and z, and multiplies by 2 to convert cells to voxels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ShiftsOfRow(Lattice lattice, float* field, int voxelY, int z, int layer, float* shifts)
    {
        int y = voxelY / 2;
        int otherY = Math.Clamp(y + 2 * (voxelY % 2) - 1, 0, lattice.Height - 1);
        int otherZ = Math.Clamp(z + 2 * layer - 1, 0, lattice.Depth - 1);
        float* own = field + lattice.Row(y, z);
        float* beside = field + lattice.Row(otherY, z);
        float* above = field + lattice.Row(y, otherZ);
        float* across = field + lattice.Row(otherY, otherZ);
        int width = lattice.Width;
        for (nint x = 0; x < width; x += T.Count)
        {
            var sides = (T.Load(beside + x) + T.Load(above + x)) * T.Splat(2 * Own * Neighbour);
            T.Store(
                T.Load(own + x) * T.Splat(2 * Own * Own) + sides + T.Load(across + x) * T.Splat(2 * Neighbour * Neighbour),
                shifts + x
            );
        }
        ContinueEnds(shifts, width);
    }

    /// <summary>Finds the source cell and fractions for every second voxel of a row, whose map has these rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Locate(
        CellVolume volume,
        float* rows,
        int side,
        int width,
        float* shifts,
        float* fractions,
        uint* indices
    )
    {
        T low = T.Splat(0.5f),
            right = T.Splat(volume.Grid.Width + 0.5f),
            back = T.Splat(volume.Grid.Height + 0.5f),
            top = T.Splat(volume.Grid.Depth + 0.5f);
        T rowStride = T.SplatInt(volume.RowStride),
            sliceStride = T.SplatInt(volume.SliceStride);
        int stride = width + Lattice.Lanes;
        T place;
        fixed (float* even = EvenNumbers)
            place = T.Load(even);
        for (nint i = 0; i < width; i += T.Count, place += T.Splat(2 * T.Count))
        {
            T x = Between(shifts + i, side) + place,
                y = Between(shifts + stride + i, side),
                z = Between(shifts + 2 * stride + i, side);
            T px = Trilinear<T>.Linear(rows, x, y, z),
                py = Trilinear<T>.Linear(rows + 4, x, y, z),
                pz = Trilinear<T>.Linear(rows + 8, x, y, z);
            var inside = T.Within(px, low, right) & T.Within(py, low, back) & T.Within(pz, low, top);
            T.Store(Trilinear<T>.Split(px, py, pz, rowStride, sliceStride, fractions + i, width) & inside, indices + i);
        }
    }

    private static void Fetch(CellVolume volume, int width, uint* indices, ulong* corners)
    {
        fixed (uint* cells = volume.Cells)
            Trilinear<T>.Fetch(cells, indices, corners, width);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Blend(int width, ulong* corners, float* fractions, float* values)
    {
        for (nint i = 0; i < width; i += T.Count)
        {
            var (left, right) = T.LoadPairs(corners + i);
            T fx = T.Load(fractions + i),
                fy = T.Load(fractions + width + i),
                fz = T.Load(fractions + 2 * width + i);
            T v0 = Trilinear<T>.Lerp(T.ByteOf(left, 0), T.ByteOf(right, 0), fx),
                v1 = Trilinear<T>.Lerp(T.ByteOf(left, 1), T.ByteOf(right, 1), fx),
                v2 = Trilinear<T>.Lerp(T.ByteOf(left, 2), T.ByteOf(right, 2), fx),
                v3 = Trilinear<T>.Lerp(T.ByteOf(left, 3), T.ByteOf(right, 3), fx);
            var value = Trilinear<T>.Lerp(Trilinear<T>.Lerp(v0, v1, fy), Trilinear<T>.Lerp(v2, v3, fy), fz);
            T.Store(T.UnlessNoData(left, right, value - T.Splat(IFieldKernel.MidLevel), T.Splat(float.NaN)), values + i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Between(float* own, int side) => T.Load(own) * T.Splat(Own) + T.Load(own + side) * T.Splat(Neighbour);

    private static void ContinueEnds(float* row, int width)
    {
        row[-1] = row[0];
        row[width] = row[width - 1];
    }
}
