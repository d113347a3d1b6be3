using System.Runtime.CompilerServices;

namespace MedReg.Core.Kernels;

internal sealed unsafe partial class FieldKernel<T>
{
    /// <summary>Added to the curvature. A larger value shortens the steps where structure is weak.</summary>
    private const float Damping = 0.5f;

    /// <summary>The fraction of each step that is added to the next.</summary>
    private const float Momentum = 0.5f;

    /// <summary>In cells. Neighbouring cells cannot cross if each moves by less than half a cell.</summary>
    private const float LongestStep = 0.3f;

    /// <summary>Adding and subtracting this flushes tiny values to zero, since subnormal arithmetic is slow.</summary>
    private const float Negligible = 1e-9f;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Smooth(Lattice lattice, Band band, FloatBuffer input, float[] taps, FloatBuffer output, FloatBuffer scratch)
    {
        int width = lattice.Width;
        int reach = taps.Length - 1;
        ArgumentOutOfRangeException.ThrowIfGreaterThan(reach, IFieldKernel.LongestReach);
        float* row = scratch.Start + Lattice.Lanes;
        float* plane = row + width + Lattice.Lanes;
        nint* before = stackalloc nint[3 * taps.Length];
        nint* after = stackalloc nint[3 * taps.Length];
        for (int k = 0; k <= reach; k++)
        {
            before[k] = -k;
            after[k] = k;
            before[taps.Length + k] = -k * width;
            after[taps.Length + k] = k * width;
            before[2 * taps.Length + k] = lattice.Row(0, Math.Max(band.Z - k, 0) - band.Z);
            after[2 * taps.Length + k] = lattice.Row(0, Math.Min(band.Z + k, lattice.Depth - 1) - band.Z);
        }
        fixed (float* weights = taps)
        {
            for (int y = band.FirstRow - reach; y < band.EndRow + reach; y++)
            {
                float* from = input.Start + lattice.Row(Math.Clamp(y, 0, lattice.Height - 1), band.Z);
                float* to = plane + (y - band.FirstRow + reach) * width;
                if (lattice.Depth == 1)
                    new Span<float>(from, width).CopyTo(new(to, width));
                else
                    Filter(from, before + 2 * taps.Length, after + 2 * taps.Length, weights, reach, width, to);
            }
            for (int y = band.FirstRow; y < band.EndRow; y++)
            {
                Filter(
                    plane + (y - band.FirstRow + reach) * width,
                    before + taps.Length,
                    after + taps.Length,
                    weights,
                    reach,
                    width,
                    row
                );
                for (int x = 0; x < Lattice.Lanes; x += T.Count)
                {
                    T.Store(T.Splat(row[0]), row - Lattice.Lanes + x);
                    T.Store(T.Splat(row[width - 1]), row + width + x);
                }
                Filter(row, before, after, weights, reach, width, output.Start + lattice.Row(y, band.Z));
            }
        }
    }

    // v = force / (curvature + Damping) + Momentum v, shortened to at most LongestStep.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accelerate(Lattice lattice, Band band, FloatBuffer[] forces, FloatBuffer[] velocity)
    {
        T momentum = T.Splat(Momentum),
            longest = T.Splat(LongestStep);
        nint end = lattice.Row(band.EndRow, band.Z);
        for (nint i = lattice.Row(band.FirstRow, band.Z); i < end; i += T.Count)
        {
            var compliance = T.Splat(1) / (T.Load(forces[Force.Curvature].Start + i) + T.Splat(Damping));
            T x = T.Load(forces[Force.X].Start + i) * compliance + momentum * T.Load(velocity[0].Start + i),
                y = T.Load(forces[Force.Y].Start + i) * compliance + momentum * T.Load(velocity[1].Start + i),
                z = T.Load(forces[Force.Z].Start + i) * compliance + momentum * T.Load(velocity[2].Start + i);
            var shortening = longest / T.Max(T.Sqrt(x * x + y * y + z * z), longest);
            T.Store(Flushed(x * shortening), velocity[0].Start + i);
            T.Store(Flushed(y * shortening), velocity[1].Start + i);
            T.Store(Flushed(z * shortening), velocity[2].Start + i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compose(
        Lattice lattice,
        Band band,
        FloatBuffer[] field,
        FloatBuffer[] velocity,
        FloatBuffer? kept,
        FloatBuffer[] composed,
        FloatBuffer scratch
    )
    {
        int width = lattice.Width;
        float* row = scratch.Start + Lattice.Lanes;
        nint below = band.Z > 0 ? lattice.Row(0, -1) : 0;
        nint above = band.Z < lattice.Depth - 1 ? lattice.Row(0, 1) : 0;
        for (int y = band.FirstRow; y < band.EndRow; y++)
        {
            nint start = lattice.Row(y, band.Z);
            nint front = y > 0 ? -width : 0;
            nint back = y < lattice.Height - 1 ? width : 0;
            float* vx = velocity[0].Start + start;
            float* vy = velocity[1].Start + start;
            float* vz = velocity[2].Start + start;
            for (int axis = 0; axis < 3; axis++)
            {
                float* u = field[axis].Start + start;
                float* step = velocity[axis].Start + start;
                float* output = composed[axis].Start + start;
                for (nint x = 0; x < width; x += T.Count)
                    T.Store(T.Load(u + x), row + x);
                ContinueEnds(row, width);
                for (nint x = 0; x < width; x += T.Count)
                {
                    // u'(p) = v + u(p + v) ≈ v + u + (v · ∇) u, by central differences. A step v is much shorter than a cell.
                    var change =
                        T.Load(vx + x) * (T.Load(row + x + 1) - T.Load(row + x - 1))
                        + T.Load(vy + x) * (T.Load(u + x + back) - T.Load(u + x + front))
                        + T.Load(vz + x) * (T.Load(u + x + above) - T.Load(u + x + below));
                    var value = T.Load(u + x) + T.Load(step + x) + change * T.Splat(0.5f);
                    T.Store(Flushed(kept is null ? value : value * T.Load(kept.Start + start + x)), output + x);
                }
            }
        }
    }

    /// <summary>to[x] = weights[0] from[x] + the sum over k of weights[k] (from[x + before[k]] + from[x + after[k]]).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Filter(float* from, nint* before, nint* after, float* weights, int reach, int width, float* to)
    {
        // Up to three pairs of taps are held in registers, and a longer filter adds each further pair in a pass of its own.
        T centre = T.Splat(weights[0]),
            first = T.Splat(weights[1]);
        float* b1 = from + before[1];
        float* a1 = from + after[1];
        if (reach < 3)
        {
            for (nint x = 0; x < width; x += T.Count)
                T.Store(T.Load(from + x) * centre + first * (T.Load(b1 + x) + T.Load(a1 + x)), to + x);
        }
        else
        {
            T second = T.Splat(weights[2]),
                third = T.Splat(weights[3]);
            float* b2 = from + before[2];
            float* a2 = from + after[2];
            float* b3 = from + before[3];
            float* a3 = from + after[3];
            for (nint x = 0; x < width; x += T.Count)
            {
                var sum = T.Load(from + x) * centre + first * (T.Load(b1 + x) + T.Load(a1 + x));
                sum += second * (T.Load(b2 + x) + T.Load(a2 + x));
                T.Store(sum + third * (T.Load(b3 + x) + T.Load(a3 + x)), to + x);
            }
        }
        for (nint k = reach < 3 ? 2 : 4; k <= reach; k++)
        {
            var weight = T.Splat(weights[k]);
            b1 = from + before[k];
            a1 = from + after[k];
            for (nint x = 0; x < width; x += T.Count)
                T.Store(T.Load(to + x) + weight * (T.Load(b1 + x) + T.Load(a1 + x)), to + x);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Flushed(T value) => value + T.Splat(Negligible) - T.Splat(Negligible);
}
