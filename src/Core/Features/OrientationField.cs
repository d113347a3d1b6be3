using MedReg.Core.Geometry;
using MedReg.Core.Imaging;

namespace MedReg.Core.Features;

/// <summary>
/// Which way the edges run around each place, whatever their sign or contrast: the structure tensor less its trace, over its
/// trace. It is pooled from a finer level, so thin lines and fibres still count where blurring would erase them.
/// </summary>
internal sealed class OrientationField
{
    /// <summary>Edges weaker than this fraction of the mean energy fade out. Less would give noise a full vote.</summary>
    private const float NoiseFloor = 0.15f;

    private static readonly float HalfRoot = MathF.Sqrt(0.5f);
    private static readonly float SixthRoot = MathF.Sqrt(1f / 6);

    /// <param name="detail">The scan whose gradients are pooled.</param>
    /// <param name="spacing">The size of a cell of the field, in world units.</param>
    public OrientationField(Scan detail, double spacing)
    {
        var fine = detail.Grid;
        int Factor(int axis) => Math.Clamp((int)(spacing / fine.Spacing[axis] + 0.5), 1, Math.Max(1, fine.Size(axis) / 2));
        int[] factors = [Factor(0), Factor(1), Factor(2)];
        int Size(int axis) => (fine.Size(axis) + factors[axis] - 1) / factors[axis];
        var corner = new Vec3(-0.5, -0.5, -0.5);
        Grid = new(
            Size(0),
            Size(1),
            Size(2),
            fine.VoxelToWorld * Affine.Scaling(factors[0], factors[1], factors[2]).Pinned(corner, corner)
        );
        Channels = [.. Enumerable.Range(0, ChannelsFor(fine.Dimensions)).Select(_ => new float[Grid.Count])];
        var energy = new float[Grid.Count];
        var counts = new float[Grid.Count];
        Pool(detail, factors, energy, counts);
        if (detail.Valid is not null)
            Valid = new(Grid, Array.ConvertAll(counts, count => count > 0 ? (byte)Volume.Top : (byte)0));
        foreach (float[] values in Channels.Append(energy).Append(counts))
            Smooth(values);
        Normalise(energy, counts);
    }

    public Grid Grid { get; }

    /// <summary>Along (xx - yy) / sqrt 2 and sqrt 2 xy; in 3-D also sqrt 2 xz, sqrt 2 yz and (2 zz - xx - yy) / sqrt 6.</summary>
    public float[][] Channels { get; }

    /// <summary>Null if every cell has data.</summary>
    public Volume? Valid { get; }

    public static int ChannelsFor(int dimensions) => dimensions == 2 ? 2 : 5;

    /// <summary>
    /// Entry 5 i + j is what channel j adds to channel i when the image is turned or mirrored by <paramref name="q"/>.
    /// </summary>
    public static void Turning(in Affine q, Span<float> matrix)
    {
        // The channels of the symmetric product (a b' + b a') / 2.
        static void Add(Span<float> matrix, int column, double weight, Vec3 a, Vec3 b)
        {
            matrix[column] += (float)(weight * HalfRoot * (a.X * b.X - a.Y * b.Y));
            matrix[5 + column] += (float)(weight * HalfRoot * (a.X * b.Y + a.Y * b.X));
            matrix[10 + column] += (float)(weight * HalfRoot * (a.X * b.Z + a.Z * b.X));
            matrix[15 + column] += (float)(weight * HalfRoot * (a.Y * b.Z + a.Z * b.Y));
            matrix[20 + column] += (float)(weight * SixthRoot * (2 * a.Z * b.Z - a.X * b.X - a.Y * b.Y));
        }
        matrix.Clear();
        Add(matrix, 0, 2 * HalfRoot, q.X + q.Y, (q.X - q.Y) * 0.5);
        Add(matrix, 1, 2 * HalfRoot, q.X, q.Y);
        Add(matrix, 2, 2 * HalfRoot, q.X, q.Z);
        Add(matrix, 3, 2 * HalfRoot, q.Y, q.Z);
        // 2 zz - xx - yy is 3 zz less the identity, which has no channels.
        Add(matrix, 4, 3 * SixthRoot, q.Z, q.Z);
    }

    /// <summary>How strongly a cell is oriented, from 0 to about 1.</summary>
    public float StrengthAt(int cell)
    {
        float sum = 0;
        foreach (float[] channel in Channels)
            sum += channel[cell] * channel[cell];
        return MathF.Sqrt(sum);
    }

    /// <summary>Each channel as bytes, with zero in the middle.</summary>
    public Volume[] ToVolumes() =>
        Array.ConvertAll(Channels, channel => new Volume(
            Grid,
            Array.ConvertAll(channel, value => (byte)(Volume.Top / 2 * (1 + Math.Clamp(value, -1, 1)) + 0.5f))
        ));

    private void Pool(Scan detail, int[] factors, float[] energy, float[] counts)
    {
        var (width, height, depth, voxelToWorld) = detail.Grid;
        var toWorld = voxelToWorld.Inverse().Transposed();
        float[] m = Array.ConvertAll(toWorld.ToRows(), value => (float)value);
        byte[] values = detail.Intensity.Values;
        byte[]? valid = detail.Valid?.Values;
        for (int row = 0; row < height * depth; row++)
        {
            var (z, y) = Math.DivRem(row, height);
            int up = y > 0 ? width : 0;
            int down = y < height - 1 ? width : 0;
            int below = z > 0 ? width * height : 0;
            int above = z < depth - 1 ? width * height : 0;
            int firstCell = Grid.Index(0, y / factors[1], z / factors[2]);
            for (int x = 0, i = row * width; x < width; x++, i++)
            {
                if (valid is not null && valid[i] < Volume.Top / 2)
                    continue;
                float dx = values[x < width - 1 ? i + 1 : i] - values[x > 0 ? i - 1 : i];
                float dy = values[i + down] - values[i - up];
                float dz = values[i + above] - values[i - below];
                float gx = m[0] * dx + m[1] * dy + m[2] * dz;
                float gy = m[4] * dx + m[5] * dy + m[6] * dz;
                float gz = m[8] * dx + m[9] * dy + m[10] * dz;
                int cell = firstCell + x / factors[0];
                counts[cell]++;
                energy[cell] += gx * gx + gy * gy + gz * gz;
                Channels[0][cell] += HalfRoot * (gx * gx - gy * gy);
                Channels[1][cell] += 2 * HalfRoot * gx * gy;
                if (depth == 1)
                    continue;
                Channels[2][cell] += 2 * HalfRoot * gx * gz;
                Channels[3][cell] += 2 * HalfRoot * gy * gz;
                Channels[4][cell] += SixthRoot * (2 * gz * gz - gx * gx - gy * gy);
            }
        }
    }

    /// <summary>By 1, 4, 1 along each axis, which rounds the cells' corners off.</summary>
    private void Smooth(float[] values)
    {
        for (int axis = 0, stride = 1; axis < Grid.Dimensions; stride *= Grid.Size(axis), axis++)
        {
            float[] before = [.. values];
            int span = stride * Grid.Size(axis);
            for (int start = 0; start < values.Length; start += span)
            {
                for (int i = start; i < start + span; i++)
                    values[i] =
                        (
                            before[i - stride < start ? i : i - stride]
                            + 4 * before[i]
                            + before[i + stride < start + span ? i + stride : i]
                        ) / 6;
            }
        }
    }

    private void Normalise(float[] energy, float[] counts)
    {
        // The mean of the root, weighted by itself, would follow the few strongest edges; the plain one follows the typical.
        double roots = 0;
        int cells = 0;
        for (int i = 0; i < energy.Length; i++)
        {
            if (energy[i] <= 0)
                continue;
            roots += MathF.Sqrt(energy[i] / counts[i]);
            cells++;
        }
        float typical = (float)(roots / Math.Max(1, cells));
        float floor = NoiseFloor * typical * typical;
        var weights = new float[energy.Length];
        double totalWeight = 0;
        for (int i = 0; i < energy.Length; i++)
        {
            weights[i] = energy[i] > 0 ? energy[i] / (energy[i] + floor * counts[i]) : 0;
            totalWeight += weights[i];
        }
        foreach (float[] channel in Channels)
        {
            double total = 0;
            for (int i = 0; i < energy.Length; i++)
            {
                channel[i] = energy[i] > 0 ? channel[i] * weights[i] / energy[i] : 0;
                total += channel[i];
            }
            // Thick slices and long limbs give a whole scan one direction, which would match at any shift.
            float mean = totalWeight > 0 ? (float)(total / totalWeight) : 0;
            for (int i = 0; i < energy.Length; i++)
                channel[i] -= mean * weights[i];
        }
    }
}
