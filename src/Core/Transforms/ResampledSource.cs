using System.Buffers;
using System.Runtime.CompilerServices;
using MedReg.Core.Boxes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;

namespace MedReg.Core.Transforms;

/// <summary>
/// A volume that is resampled box by box as it is read. Each small tile reads only the part of the source that it needs.
/// </summary>
/// <param name="source">The volume that is resampled.</param>
/// <param name="target">The grid of the result.</param>
/// <param name="transform">From the target's world to the source's.</param>
/// <param name="interpolation">How to interpolate.</param>
/// <param name="fill">The value outside the source.</param>
/// <param name="stored">The type of the result.</param>
internal sealed class ResampledSource(
    BoxSource source,
    Grid target,
    ITransform transform,
    Interpolation interpolation,
    double fill,
    StoredType stored
) : BoxSource(target, stored)
{
    /// <summary>A tile that needs more of the source is split.</summary>
    private const int MostRead = 1 << 20;

    private readonly BoxLocator locator = new(target, transform, source.Grid);
    private readonly VoxelBox tile = VoxelBox.SizeFor(target, cube: 32, square: 128);

    public Tally Counts { get; } = new();

    public override void Read(VoxelBox box, Voxels into)
    {
        var places = ArrayPool<Vec3>.Shared.Rent(tile.Count + 1);
        Voxels? scratch = null;
        Stack<VoxelBox> pieces = new(box.Tiles(tile).Select(box.Within).Reverse());
        while (pieces.TryPop(out var piece))
        {
            var needed = Needed(locator.Locate(piece, places));
            if (!needed.IsEmpty && needed.LongCount > MostRead)
            {
                var half = VoxelBox.Sized((piece.Width + 1) / 2, (piece.Height + 1) / 2, (piece.Depth + 1) / 2);
                foreach (var part in piece.Tiles(half))
                    pieces.Push(part.Within(piece));
                continue;
            }
            Resampler? resampler = null;
            if (!needed.IsEmpty)
            {
                if (scratch is null || scratch.Count < needed.Count)
                    scratch = Voxels.Allocate(source.Stored.Type, needed.Count + needed.Count / 4);
                source.Read(needed, scratch);
                resampler = new(new(needed.On(source.Grid), scratch), interpolation);
                Counts.ReachesSource = true;
            }
            Fill(piece, places, needed.First, resampler, box, into);
        }
        ArrayPool<Vec3>.Shared.Return(places);
    }

    private VoxelBox Needed((Vec3 Least, Vec3 Greatest) bounds)
    {
        // Cubic interpolation chooses its precision by the length of the rows, so it must get rows as long as the volume's allow.
        int margin = interpolation == Interpolation.Cubic ? CubicLookup.LeastWidth + 1 : interpolation.Reach() + 1;
        int Bound(double place, int axis) => (int)Math.Clamp(Math.Floor(place), -2.0 * margin, source.Grid.Size(axis) + margin);
        int First(int axis) => Bound(bounds.Least[axis], axis);
        int Size(int axis) => Bound(bounds.Greatest[axis], axis) - First(axis) + 1;
        var needed = new VoxelBox(First(0), First(1), First(2), Size(0), Size(1), Size(2));
        return needed.IsEmpty ? needed : needed.Padded(margin).Within(source.Whole);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(VoxelBox piece, Vec3[] places, Vec3 origin, Resampler? resampler, VoxelBox box, Voxels into)
    {
        var own = source.Stored;
        Span<double> values = stackalloc double[piece.Width],
            kept = stackalloc double[piece.Width];
        double outside = (fill - own.Intercept) / own.Slope;
        for (int row = 0; row < piece.Height * piece.Depth; row++)
        {
            var line = places.AsSpan(row * piece.Width, piece.Width);
            foreach (ref var place in line)
                place -= origin;
            if (resampler is null)
                values.Fill(outside);
            else
                resampler.LookUp(line, outside, values);
            int start = box.IndexOf(piece.X, piece.Y + row % piece.Height, piece.Z + row / piece.Height);
            if (own == Stored)
                into.Write(start, values);
            else if (Stored.Write(values, own, into, start, kept) is > 0 and var count)
                Counts.AddClipped(count);
        }
    }

    /// <summary>What the boxes that were read so far have shown.</summary>
    internal sealed class Tally
    {
        private long clipped;

        public bool ReachesSource { get; set; }

        /// <summary>The number of values that lay outside the range of the type.</summary>
        public long Clipped => Interlocked.Read(ref clipped);

        public void AddClipped(int count) => Interlocked.Add(ref clipped, count);
    }
}
