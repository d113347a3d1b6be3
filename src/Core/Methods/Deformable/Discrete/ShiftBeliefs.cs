using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MedReg.Core.Geometry;
using MedReg.Core.Numerics;

namespace MedReg.Core.Methods.Deformable.Discrete;

/// <summary>
/// Chooses all nodes' shifts together, by min-sum belief propagation along the grid's lines, one axis after another. Neighbours
/// pay a Huber penalty on the difference of their whole displacements, so tissue can slide along a boundary.
/// </summary>
internal sealed class ShiftBeliefs
{
    private const int Side = ShiftCosts.Side,
        Reach = ShiftCosts.Reach;

    /// <summary>The penalty for each voxel of a large difference between neighbours, as a distance between descriptors.</summary>
    private const float Stiffness = 15;

    /// <summary>The penalty is quadratic below about this difference in voxels, and linear above it.</summary>
    private const float Knee = 1.5f;

    private readonly ShiftCosts costs;
    private readonly Vec3[] start;
    private readonly float stiffness;

    /// <summary>For each thread, the forward messages of the line that it sweeps.</summary>
    private readonly Vector128<short>[][] forward;

    /// <param name="costs">The data term. The messages are added to it, which turns it into the beliefs.</param>
    /// <param name="start">Each node's displacement before its shift, in voxels.</param>
    /// <param name="smoothness">The factor on the penalty.</param>
    /// <param name="pool">Lines are independent, so the result does not depend on the threads.</param>
    /// <param name="cancellation">Checked between lines.</param>
    public ShiftBeliefs(ShiftCosts costs, Vec3[] start, double smoothness, ComputePool pool, CancellationToken cancellation)
    {
        this.costs = costs;
        this.start = start;
        stiffness = (float)smoothness * Stiffness * ShiftCosts.PerDistance;
        // A 2-D node has a third of the voxels, so its costs are noisier.
        stiffness *= costs.Nodes.Dimensions == 2 ? 2 : 1;
        var nodes = costs.Nodes;
        int longest = Math.Max(nodes.Width, Math.Max(nodes.Height, nodes.Depth));
        forward = [.. Enumerable.Range(0, pool.Threads).Select(_ => new Vector128<short>[longest * costs.RowsPerNode])];
        for (int axis = 0, stride = 1; axis < nodes.Dimensions; stride *= nodes.Size(axis), axis++)
        {
            int length = nodes.Size(axis);
            void SweepLine(int line, int thread) =>
                Sweep(line / stride * stride * length + line % stride, stride, length, thread);
            pool.For(nodes.Count / length, SweepLine, cancellation);
        }
    }

    /// <summary>
    /// A node's mean shift in voxels, with weights that fall exponentially with the belief, and its standard deviation.
    /// </summary>
    public (Vec3 Shift, double Spread) ShiftOf(int node)
    {
        var belief = costs.Of(node);
        var least = belief[0];
        foreach (var row in belief)
            least = Vector128.Min(least, row);
        least = ShiftCosts.Least(least);
        Vector256<float> total = default,
            y = default,
            z = default,
            squares = default;
        var x = Vector256.CreateSequence<float>(-Reach, 1);
        for (int row = 0; row < belief.Length; row++)
        {
            var (low, high) = Vector128.Widen(belief[row] - least);
            // (1 + e / 8)^-8 approximates exp(-e), for the excess e in units of the stiffness.
            var weight =
                Vector256<float>.One
                / (Vector256<float>.One + Vector256.ConvertToSingle(Vector256.Create(low, high)) * (0.125f / stiffness));
            weight *= weight;
            weight *= weight;
            weight = (weight * weight).WithElement(Side, 0);
            float dy = row % Side - Reach,
                dz = belief.Length == Side ? 0 : row / Side - Reach;
            total += weight;
            y += weight * dy;
            z += weight * dz;
            squares += weight * (x * x + Vector256.Create(dy * dy + dz * dz));
        }
        double sum = PortableMath.Sum(total);
        var mean = new Vec3(PortableMath.Sum(total * x), PortableMath.Sum(y), PortableMath.Sum(z)) / sum;
        return (mean, Math.Sqrt(Math.Max(0, PortableMath.Sum(squares) / sum - mean.Dot(mean))));
    }

    /// <summary>Adds to each node of a line the messages from both of its ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep(int first, int stride, int length, int thread)
    {
        int rows = costs.RowsPerNode;
        Span<Vector128<short>> message = stackalloc Vector128<short>[rows],
            belief = stackalloc Vector128<short>[rows];
        for (int direction = 1; direction >= -1; direction -= 2)
        {
            message.Clear();
            for (int step = 0; step < length; step++)
            {
                int place = direction > 0 ? step : length - 1 - step,
                    node = first + place * stride;
                Span<Vector128<short>> own = costs.Of(node),
                    stored = forward[thread].AsSpan(place * rows, rows);
                for (int row = 0; row < rows; row++)
                {
                    belief[row] = own[row] + message[row];
                    if (direction > 0)
                        stored[row] = message[row];
                    else
                        own[row] += stored[row] + message[row];
                }
                if (step < length - 1)
                    Pass(belief, start[node + direction * stride] - start[node], message);
            }
        }
    }

    /// <summary>
    /// message[j] = min over i of belief[i] + penalty(j - i + offset), one axis at a time, less its least value.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pass(Span<Vector128<short>> belief, Vec3 offset, Span<Vector128<short>> message)
    {
        Span<short> penalties = stackalloc short[2 * (Side + 1)];
        Penalties(offset.X, penalties);
        var values = MemoryMarshal.Cast<Vector128<short>, short>(belief);
        Vector128<short> p0 = Vector128.Create<short>(penalties[6..]),
            p1 = Vector128.Create<short>(penalties[5..]),
            p2 = Vector128.Create<short>(penalties[4..]),
            p3 = Vector128.Create<short>(penalties[3..]),
            p4 = Vector128.Create<short>(penalties[2..]),
            p5 = Vector128.Create<short>(penalties[1..]),
            p6 = Vector128.Create<short>(penalties);
        for (int row = 0; row < belief.Length; row++)
        {
            var v = values.Slice(8 * row, 8);
            message[row] = Vector128.Min(
                Vector128.Min(
                    Vector128.Min(Vector128.Create(v[0]) + p0, Vector128.Create(v[1]) + p1),
                    Vector128.Min(Vector128.Create(v[2]) + p2, Vector128.Create(v[3]) + p3)
                ),
                Vector128.Min(
                    Vector128.Min(Vector128.Create(v[4]) + p4, Vector128.Create(v[5]) + p5),
                    Vector128.Create(v[6]) + p6
                )
            );
        }
        Penalties(offset.Y, penalties);
        Across(message, penalties, 1, belief);
        if (belief.Length > Side)
        {
            Penalties(offset.Z, penalties);
            Across(belief, penalties, Side, message);
        }
        else
            belief.CopyTo(message);
        var least = message[0];
        foreach (var row in message)
            least = Vector128.Min(least, row);
        least = ShiftCosts.Least(least.WithElement(Side, short.MaxValue));
        var unused = Vector128<short>.Zero.WithElement(Side, ShiftCosts.Greatest);
        foreach (ref var row in message)
            row = Vector128.Max(Vector128.Min(row - least, Vector128.Create(ShiftCosts.Greatest)), unused);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Across(
        ReadOnlySpan<Vector128<short>> from,
        ReadOnlySpan<short> penalties,
        int stride,
        Span<Vector128<short>> to
    )
    {
        for (int line = 0; line < from.Length / Side; line++)
        {
            int first = stride == 1 ? line * Side : line;
            Vector128<short> v0 = from[first],
                v1 = from[first + stride],
                v2 = from[first + 2 * stride],
                v3 = from[first + 3 * stride],
                v4 = from[first + 4 * stride],
                v5 = from[first + 5 * stride],
                v6 = from[first + 6 * stride];
            for (int j = 0; j < Side; j++)
            {
                var p = penalties.Slice(j, Side);
                to[first + j * stride] = Vector128.Min(
                    Vector128.Min(
                        Vector128.Min(v0 + Vector128.Create(p[6]), v1 + Vector128.Create(p[5])),
                        Vector128.Min(v2 + Vector128.Create(p[4]), v3 + Vector128.Create(p[3]))
                    ),
                    Vector128.Min(
                        Vector128.Min(v4 + Vector128.Create(p[2]), v5 + Vector128.Create(p[1])),
                        v6 + Vector128.Create(p[0])
                    )
                );
            }
        }
    }

    /// <summary>The penalty stiffness (sqrt(d^2 + Knee^2) - Knee) for each difference d, from offset - 2 Reach on.</summary>
    private void Penalties(double offset, Span<short> penalties)
    {
        Vector256<int> Eight(float first)
        {
            var d = Vector256.CreateSequence<float>(0, 1) + Vector256.Create(first);
            var penalty = (Vector256.Sqrt(d * d + Vector256.Create(Knee * Knee)) - Vector256.Create(Knee)) * stiffness;
            return Vector256.ConvertToInt32Native(Vector256.MinNative(penalty, Vector256.Create((float)ShiftCosts.Greatest)));
        }
        Vector256.Narrow(Eight((float)offset - 2 * Reach), Eight((float)offset - 2 * Reach + 8)).CopyTo(penalties);
    }
}
