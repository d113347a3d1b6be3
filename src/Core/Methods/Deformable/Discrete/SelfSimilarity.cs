using System.Numerics;
using System.Runtime.InteropServices;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;

namespace MedReg.Core.Methods.Deformable.Discrete;

/// <summary>
/// A descriptor of sixteen bytes for each voxel. Twelve are the self-similarity context (after Heinrich's MIND-SSC): the
/// similarities of the patches around each two adjacent neighbours of the voxel, which do not depend on the contrast. Four are
/// signed: the gradient's direction and the intensity. They count only where the two images' gradients point the same way.
/// </summary>
internal sealed class SelfSimilarity
{
    /// <summary>
    /// The words of eight bytes for each voxel. <see cref="Words"/> holds all first words, then all second ones.
    /// </summary>
    public const int WordsPerVoxel = 2;

    private const int Signed = 4,
        Contexts = 8 * WordsPerVoxel - Signed;

    /// <summary>The byte value of the most similar pair of patches, and of one standard deviation of a signed channel.</summary>
    private const float Unit = 100;

    /// <summary>
    /// Added to a voxel's variance, as a fraction of the typical one. It attenuates structure that is mostly noise.
    /// </summary>
    private const float NoiseFloor = 0.03f;

    /// <summary>The context where there is no data. Matching it costs about as much as a fair match does.</summary>
    private const byte NoData = 35;

    /// <summary>
    /// The voxels that a thread describes at a time. Like the grid's count, it is a multiple of every vector width.
    /// </summary>
    private const int Chunk = 4096;

    private readonly ResampledScan image;
    private readonly float[][] distances = new float[Contexts][];
    private readonly float[][] signed = new float[Signed][];

    private SelfSimilarity(ResampledScan image)
    {
        this.image = image;
        Words = GC.AllocateUninitializedArray<ulong>(WordsPerVoxel * Grid.Count);
        int[] strides = [1, Grid.Width, Grid.Dimensions == 3 ? Grid.Width * Grid.Height : 0];
        int Offset(int neighbour) => strides[neighbour / 2] * (neighbour % 2 * 2 - 1);
        var scratch = new float[Grid.Count];
        for (int first = 0, channel = 0; first < 6; first++)
        {
            for (int second = first / 2 * 2 + 2; second < 6; second++, channel++)
            {
                distances[channel] = Differences(Offset(first), Offset(second), squared: true);
                BoxMean.Apply(Grid, reach: 1, distances[channel], scratch);
            }
        }
        for (int axis = 0; axis < 3; axis++)
            signed[axis] = Differences(strides[axis], -strides[axis], squared: false);
        signed[3] = scratch;
        Normalise();
    }

    public Grid Grid => image.Grid;

    public bool[] HasData => image.HasData;

    public ulong[] Words { get; }

    /// <summary>Describes two images on one grid, whose voxel count is a multiple of 16.</summary>
    public static SelfSimilarity[] OfPair(Func<int, ResampledScan> imageOf, ComputePool pool, CancellationToken cancellation)
    {
        var pair = new SelfSimilarity[2];
        pool.For(pair.Length, (side, _) => pair[side] = new(imageOf(side)), cancellation);
        float[] weights = Concordance(pair[0], pair[1]);
        int chunks = Blocks.CountFor(weights.Length, Chunk);
        pool.For(pair.Length * chunks, (part, _) => pair[part / chunks].Pack(part % chunks * Chunk, weights), cancellation);
        return pair;
    }

    /// <summary>The regional mean of a . b over that of |a . b|, for the gradients a and b; zero where it is negative.</summary>
    private static float[] Concordance(SelfSimilarity a, SelfSimilarity b)
    {
        var grid = a.Grid;
        float[] net = new float[grid.Count],
            total = new float[grid.Count],
            scratch = new float[grid.Count];
        for (int i = 0; i < net.Length; i++)
        {
            if (a.HasData[i] && b.HasData[i])
                net[i] = a.signed[0][i] * b.signed[0][i] + a.signed[1][i] * b.signed[1][i] + a.signed[2][i] * b.signed[2][i];
            total[i] = Math.Abs(net[i]);
        }
        BoxMean.Apply(grid, ShiftCosts.Margin, net, scratch);
        BoxMean.Apply(grid, ShiftCosts.Margin, total, scratch);
        for (int i = 0; i < net.Length; i++)
            net[i] = net[i] > 0 ? net[i] / total[i] : 0;
        return net;
    }

    private float[] Differences(int first, int second, bool squared)
    {
        float[] values = image.Values,
            result = GC.AllocateUninitializedArray<float>(values.Length);
        int reach = Math.Max(Math.Abs(first), Math.Abs(second)),
            i = reach;
        result.AsSpan(..reach).Clear();
        result.AsSpan(^reach..).Clear();
        for (; i + Vector<float>.Count <= values.Length - reach; i += Vector<float>.Count)
        {
            var difference = new Vector<float>(values, i + first) - new Vector<float>(values, i + second);
            (squared ? difference * difference : difference).CopyTo(result, i);
        }
        for (; i < values.Length - reach; i++)
        {
            float difference = values[i + first] - values[i + second];
            result[i] = squared ? difference * difference : difference;
        }
        return result;
    }

    /// <summary>
    /// Replaces each distance D by 1 / (1 + x + x^2 / 2), close to exp(-x), with x = (D - least) / (mean - least + floor). The
    /// gradient is divided by the root of the mean distance, and the intensity by its standard deviation.
    /// </summary>
    private void Normalise()
    {
        double roots = 0,
            sum = 0,
            squares = 0,
            count = 1e-9;
        for (int i = 0; i < Grid.Count; i++)
        {
            if (!HasData[i])
                continue;
            roots += MathF.Sqrt(distances[0][i] + distances[Contexts - 1][i]);
            sum += image.Values[i];
            squares += image.Values[i] * image.Values[i];
            count++;
        }
        // A grey level's rounding error, of variance 1 / 12, bounds the floor from below.
        Vector<float> floor = new((float)(NoiseFloor * roots * roots / (2 * count * count) + 1.0 / 12)),
            centre = new((float)(sum / count)),
            one = Vector<float>.One;
        float perDeviation = (float)(1 / Math.Sqrt(Math.Max(1, squares / count - sum * sum / (count * count))));
        for (int i = 0; i < Grid.Count; i += Vector<float>.Count)
        {
            Vector<float> least = new(distances[0], i),
                total = default;
            foreach (float[] channel in distances)
            {
                least = Vector.MinNative(least, new(channel, i));
                total += new Vector<float>(channel, i);
            }
            var mean = total / Contexts;
            var scale = one / (mean - least + floor);
            foreach (float[] channel in distances)
            {
                var x = (new Vector<float>(channel, i) - least) * scale;
                (one / (one + x + x * x * 0.5f)).CopyTo(channel, i);
            }
            var perGradient = one / Vector.SquareRoot(mean + floor);
            for (int axis = 0; axis < 3; axis++)
                (new Vector<float>(signed[axis], i) * perGradient).CopyTo(signed[axis], i);
            ((new Vector<float>(image.Values, i) - centre) * perDeviation).CopyTo(signed[3], i);
        }
    }

    private void Pack(int first, float[] weights)
    {
        const byte Zero = 128;
        var quads = MemoryMarshal.Cast<ulong, int>(Words.AsSpan());
        int count = Grid.Count,
            end = Math.Min(count, first + Chunk);
        bool[] hasData = HasData;
        Span<int> lanes = stackalloc int[Vector<int>.Count];
        for (int i = first; i < end; i += Vector<float>.Count)
        {
            for (int quad = 0; quad < 2 * WordsPerVoxel; quad++)
            {
                bool isSigned = 4 * quad == Contexts;
                var gain = isSigned ? new Vector<float>(weights, i) * Unit : new(Unit);
                Vector<int> bytes = default;
                for (int channel = 0; channel < 4; channel++)
                {
                    var level = new Vector<float>(isSigned ? signed[channel] : distances[4 * quad + channel], i) * gain;
                    if (isSigned)
                        level = Vector.ClampNative(level + new Vector<float>(Zero), Vector<float>.Zero, new(byte.MaxValue));
                    bytes |= Vector.ConvertToInt32Native(level) << (8 * channel);
                }
                bytes.CopyTo(lanes);
                int blank = (isSigned ? Zero : NoData) * 0x01010101;
                var output = quads[(2 * (quad / 2 * count + i) + quad % 2)..];
                for (int lane = 0; lane < lanes.Length; lane++)
                    output[2 * lane] = hasData[i + lane] ? lanes[lane] : blank;
            }
        }
    }
}
