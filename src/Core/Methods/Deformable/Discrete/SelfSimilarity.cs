using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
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

    /// <summary>The byte value of the most similar pair of patches, and of one standard deviation of a signed channel.</summary>
    private const float Unit = 100;

    /// <summary>The context where there is no data. Matching it costs about as much as a fair match does.</summary>
    private const byte NoData = 35;

    private const int Lanes = 8;

    private readonly ResampledScan image;
    private readonly int[] strides;

    /// <summary>One over the root of each voxel's mean patch distance, which scales its gradient.</summary>
    private readonly float[] perGradient;

    private SelfSimilarity(ResampledScan image)
    {
        this.image = image;
        Words = GC.AllocateUninitializedArray<ulong>(WordsPerVoxel * Grid.Count);
        strides = [1, Grid.Width, Grid.Dimensions == 3 ? Grid.Width * Grid.Height : 0];
        perGradient = GC.AllocateUninitializedArray<float>(Grid.Count);
        // The patches at a and b are as far apart as those at -b and -a are at another voxel, so six maps give all twelve.
        List<(float[] Distances, int Offset)> channels = [];
        foreach (var (first, second) in (ReadOnlySpan<(int, int)>)[(0, 1), (0, 2), (1, 2)])
        {
            foreach (int other in (ReadOnlySpan<int>)[strides[second], -strides[second]])
            {
                float[] distances = GC.AllocateUninitializedArray<float>(Grid.Count);
                for (int i = 0; i < distances.Length; i += Lanes)
                {
                    var difference = Load(image.Values, i + strides[first]) - Load(image.Values, i + other);
                    (difference * difference).CopyTo(distances, i);
                }
                BoxMean.Apply(Grid, reach: 1, distances, scratch: perGradient);
                channels.AddRange((distances, 0), (distances, -strides[first] - other));
            }
        }
        PackContexts([.. channels]);
    }

    public Grid Grid => image.Grid;

    public bool[] HasData => image.HasData;

    public ulong[] Words { get; }

    /// <summary>Describes two images on one grid, whose voxel count is a multiple of 8.</summary>
    public static SelfSimilarity[] OfPair(Func<int, ResampledScan> imageOf, ComputePool pool, CancellationToken cancellation)
    {
        var pair = new SelfSimilarity[2];
        pool.For(pair.Length, (side, _) => pair[side] = new(imageOf(side)), cancellation);
        var sums = new float[2][];
        pool.For(sums.Length, (i, _) => sums[i] = GradientProducts(pair[0], pair[1], isAbsolute: i == 1), cancellation);
        pool.For(pair.Length, (side, _) => pair[side].PackSigned(net: sums[0], total: sums[1]), cancellation);
        return pair;
    }

    /// <summary>Stays inside the array, which affects only the outermost voxels of the grid's margin.</summary>
    private static Vector256<float> Load(float[] values, int start) =>
        Vector256.Create(values, Math.Min(Math.Max(start, 0), values.Length - Lanes));

    /// <summary>The regional mean of a . b or of |a . b|, for the two images' gradients.</summary>
    private static float[] GradientProducts(SelfSimilarity a, SelfSimilarity b, bool isAbsolute)
    {
        float[] products = GC.AllocateUninitializedArray<float>(a.Grid.Count);
        for (int i = 0; i < products.Length; i += Lanes)
        {
            var dot =
                a.Gradient(i, 0) * b.Gradient(i, 0) + a.Gradient(i, 1) * b.Gradient(i, 1) + a.Gradient(i, 2) * b.Gradient(i, 2);
            ((isAbsolute ? Vector256.Abs(dot) : dot) & (a.DataMask(i) & b.DataMask(i)).AsSingle()).CopyTo(products, i);
        }
        BoxMean.Apply(a.Grid, ShiftCosts.Margin, products, GC.AllocateUninitializedArray<float>(products.Length));
        return products;
    }

    private Vector256<float> Gradient(int i, int axis) =>
        (Load(image.Values, i + strides[axis]) - Load(image.Values, i - strides[axis])) * Vector256.Create(perGradient, i);

    private Vector256<int> DataMask(int i)
    {
        var flags = Vector128.CreateScalar(MemoryMarshal.Read<ulong>(MemoryMarshal.AsBytes(HasData.AsSpan(i, Lanes)))).AsByte();
        return -Vector256.WidenLower(Vector128.WidenLower(flags).ToVector256()).AsInt32();
    }

    /// <summary>Maps each distance D to 1 / (1 + x + x^2 / 2), close to exp(-x), with x = (D - least) / (mean - least).</summary>
    private void PackContexts((float[] Distances, int Offset)[] channels)
    {
        // The variance of a grey level's rounding error is added to each mean.
        Vector256<float> floor = Vector256.Create(1f / 12),
            one = Vector256<float>.One;
        Span<Vector256<float>> levels = stackalloc Vector256<float>[channels.Length];
        for (int i = 0; i < perGradient.Length; i += Lanes)
        {
            Vector256<float> least = Vector256.Create(float.MaxValue),
                total = default;
            for (int k = 0; k < levels.Length; k++)
            {
                levels[k] = Load(channels[k].Distances, i + channels[k].Offset);
                least = Vector256.MinNative(least, levels[k]);
                total += levels[k];
            }
            var mean = total / levels.Length + floor;
            var scale = one / (mean - least);
            foreach (ref var level in levels)
            {
                var x = (level - least) * scale;
                level = Vector256.Create(Unit) / (one + x + x * x * 0.5f);
            }
            (one / Vector256.Sqrt(mean)).CopyTo(perGradient, i);
            for (int quad = 0; quad < levels.Length / 4; quad++)
                Store(levels.Slice(4 * quad, 4), i, quad, NoData);
        }
    }

    /// <summary>The gradient and the standardised intensity, weighted by net / total where that is positive.</summary>
    private void PackSigned(float[] net, float[] total)
    {
        const byte Zero = 128;
        var (centre, deviation) = image.MeanAndDeviation();
        Span<Vector256<float>> levels = stackalloc Vector256<float>[4];
        for (int i = 0; i < net.Length; i += Lanes)
        {
            var sum = Vector256.Create(net, i);
            var gain = (sum / Vector256.Create(total, i) * Unit) & Vector256.GreaterThan(sum, default);
            for (int axis = 0; axis < 3; axis++)
                levels[axis] = Gradient(i, axis);
            levels[3] = (Vector256.Create(image.Values, i) - Vector256.Create(centre)) / deviation;
            foreach (ref var level in levels)
                level = Vector256.ClampNative(level * gain + Vector256.Create<float>(Zero), default, Vector256.Create(255f));
            Store(levels, i, quad: 2 * WordsPerVoxel - 1, Zero);
        }
    }

    /// <summary>Writes four channels of eight voxels as the bytes of one half of a word.</summary>
    private void Store(Span<Vector256<float>> levels, int i, int quad, byte blank)
    {
        Vector256<int> bytes = default;
        for (int channel = 0; channel < levels.Length; channel++)
            bytes |= Vector256.ConvertToInt32Native(levels[channel]) << (8 * channel);
        var (low, high) = Vector256.Widen(
            Vector256.ConditionalSelect(DataMask(i), bytes, Vector256.Create(blank).AsInt32()).AsUInt32()
        );
        var words = MemoryMarshal.Cast<ulong, Vector256<ulong>>(Words.AsSpan(quad / 2 * perGradient.Length + i, Lanes));
        // A word's lower half is written first.
        (words[0], words[1]) = quad % 2 == 0 ? (low, high) : (words[0] | low << 32, words[1] | high << 32);
    }
}
