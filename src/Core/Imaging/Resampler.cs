using System.Runtime.CompilerServices;
using MedReg.Core.Geometry;
using MedReg.Core.Numerics;

namespace MedReg.Core.Imaging;

internal enum Interpolation
{
    Nearest,
    Linear,

    /// <summary>Catmull-Rom.</summary>
    Cubic,

    /// <summary>The label with the greatest trilinear weight. Borders are smooth, and no new label arises.</summary>
    Label,

    /// <summary>Lanczos-windowed sinc.</summary>
    Sinc,
}

internal static class Interpolations
{
    /// <summary>The greatest distance, in voxels, from a place to a voxel that it reads.</summary>
    public static int Reach(this Interpolation interpolation) =>
        interpolation switch
        {
            Interpolation.Sinc => SincLookup.Radius,
            Interpolation.Cubic => 2,
            _ => 1,
        };

    /// <summary>Whether it gives values between those of the voxels.</summary>
    public static bool Blends(this Interpolation interpolation) =>
        interpolation is not (Interpolation.Nearest or Interpolation.Label);
}

/// <summary>Resamples an image onto another grid. It interpolates the stored numbers, so type and scaling are kept.</summary>
internal sealed class Resampler(Image source, Interpolation interpolation)
{
    /// <summary>Rows that a thread takes at once, so that threads seldom write to the same cache line.</summary>
    private const int RowsPerBlock = 32;

    private readonly Grid grid = source.Grid;
    private readonly Voxels voxels = source.Voxels;
    private readonly CubicLookup? cubic = interpolation == Interpolation.Cubic && CubicLookup.Suits(source) ? new(source) : null;
    private readonly SincLookup? sinc = interpolation == Interpolation.Sinc ? new(source) : null;

    /// <param name="target">The grid of the result.</param>
    /// <param name="toSource">From the target's world to the source's; a point that is not finite lies outside.</param>
    /// <param name="fill">The value outside the source.</param>
    /// <param name="pool">The threads to use.</param>
    /// <param name="cancellation">Checked between blocks of rows.</param>
    public Image Onto(
        Grid target,
        Func<Vec3, Vec3> toSource,
        double fill,
        ComputePool pool,
        CancellationToken cancellation = default
    )
    {
        Affine toWorld = target.Flattened().VoxelToWorld,
            toVoxel = grid.Flattened().VoxelToWorld.Inverse();
        void Locate(Vec3 first, Span<Vec3> places)
        {
            var start = toWorld.Apply(first);
            for (int x = 0; x < places.Length; x++)
                places[x] = toVoxel.Apply(toSource(start + toWorld.X * x));
        }
        return ByRows(target, Locate, fill, pool, cancellation);
    }

    /// <summary>Resamples through an affine map, which is faster as positions advance by a constant step.</summary>
    public Image Onto(Grid target, Affine toSource, double fill, ComputePool pool, CancellationToken cancellation = default)
    {
        var map = grid.Flattened().VoxelToWorld.Inverse() * toSource * target.Flattened().VoxelToWorld;
        void Locate(Vec3 first, Span<Vec3> places)
        {
            Vec3 start = map.Apply(first),
                step = map.X;
            for (int x = 0; x < places.Length; x++)
                places[x] = start + step * x;
        }
        return ByRows(target, Locate, fill, pool, cancellation);
    }

    /// <summary><paramref name="locate"/> maps a target row, given by its first voxel, to source voxel coordinates.</summary>
    private Image ByRows(
        Grid target,
        Action<Vec3, Span<Vec3>> locate,
        double fill,
        ComputePool pool,
        CancellationToken cancellation
    )
    {
        var output = Voxels.Allocate(voxels.Type, target.Count);
        double storedFill = (fill - source.Intercept) / source.Slope;
        int rows = target.Height * target.Depth;
        var scratch = new (Vec3[] Places, double[] Values)?[pool.Threads];
        void FillBlock(int block, int thread)
        {
            var (places, values) = scratch[thread] ??= (new Vec3[target.Width], new double[target.Width]);
            for (int row = block * RowsPerBlock; row < Math.Min(rows, (block + 1) * RowsPerBlock); row++)
            {
                locate(new(0, row % target.Height, row / target.Height), places);
                LookUp(places, storedFill, values);
                output.Write(row * target.Width, values);
            }
        }
        pool.For(Blocks.CountFor(rows, RowsPerBlock), FillBlock, cancellation);
        return source with { Grid = target, Voxels = output };
    }

    /// <summary>The stored values at places in the source's voxels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void LookUp(ReadOnlySpan<Vec3> places, double outside, Span<double> values)
    {
        if (interpolation == Interpolation.Linear)
        {
            voxels.Blend(grid, places, outside, values);
            for (int x = 0; x < places.Length && voxels.Type >= ScalarType.Float32; x++)
            {
                if (!double.IsFinite(values[x]) && grid.Contains(places[x]))
                    values[x] = ByTaps(places[x]);
            }
            return;
        }
        for (int x = 0; x < places.Length; x++)
        {
            if (!grid.Contains(places[x]))
                values[x] = outside;
            else
                values[x] =
                    (cubic?.At(places[x]) ?? sinc?.At(places[x])) is { } quick && float.IsFinite(quick) ? quick : At(places[x]);
        }
    }

    private double At(Vec3 voxel) => interpolation == Interpolation.Nearest ? voxels[grid.Nearest(voxel)] : ByTaps(voxel);

    private double ByTaps(Vec3 voxel)
    {
        int taps = interpolation == Interpolation.Cubic ? 4 : 2;
        var alongX = Taps(voxel.X, grid.Width, 1, (stackalloc Tap[4])[..taps]);
        var alongY = Taps(voxel.Y, grid.Height, grid.Width, (stackalloc Tap[4])[..taps]);
        var alongZ = Taps(voxel.Z, grid.Depth, grid.Width * grid.Height, (stackalloc Tap[4])[..taps]);
        if (interpolation == Interpolation.Label)
            return Vote(alongX, alongY, alongZ);
        double sum = 0;
        foreach (var z in alongZ)
        {
            foreach (var y in alongY)
            {
                foreach (var x in alongX)
                {
                    double weight = x.Weight * y.Weight * z.Weight;
                    if (weight != 0)
                        sum += weight * voxels[x.Offset + y.Offset + z.Offset];
                }
            }
        }
        // A missing voxel must not spread to its neighbours.
        return double.IsFinite(sum) ? sum : voxels[grid.Nearest(voxel)];
    }

    private double Vote(Span<Tap> alongX, Span<Tap> alongY, Span<Tap> alongZ)
    {
        Span<double> labels = stackalloc double[8],
            votes = stackalloc double[8];
        int winner = 0;
        for (int corner = 0; corner < 8; corner++)
        {
            var (x, y, z) = (alongX[corner & 1], alongY[corner >> 1 & 1], alongZ[corner >> 2]);
            labels[corner] = voxels[x.Offset + y.Offset + z.Offset];
            int first = labels.IndexOf(labels[corner]);
            votes[first] += x.Weight * y.Weight * z.Weight;
            if (votes[first] > votes[winner])
                winner = first;
        }
        return labels[winner];
    }

    private static Span<Tap> Taps(double position, int size, int stride, Span<Tap> taps)
    {
        int below = (int)Math.Floor(position);
        double t = position - below;
        for (int k = 0; k < taps.Length; k++)
            taps[k].Offset = stride * Math.Clamp(below + k + 1 - taps.Length / 2, 0, size - 1);
        if (taps.Length == 2)
        {
            taps[0].Weight = 1 - t;
            taps[1].Weight = t;
            return taps;
        }
        taps[0].Weight = t * (t * (2 - t) - 1) / 2;
        taps[1].Weight = (t * t * (3 * t - 5) + 2) / 2;
        taps[2].Weight = t * (t * (4 - 3 * t) + 1) / 2;
        taps[3].Weight = t * t * (t - 1) / 2;
        return taps;
    }

    private record struct Tap(double Weight, int Offset);
}
