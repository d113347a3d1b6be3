using System.Numerics;

namespace MedReg.Formats.Dicom;

/// <summary>Decodes one scan of JPEG-LS. Sections and one-letter names are those of ITU-T T.87, annex A.</summary>
internal sealed class JpegLsScan
{
    private const int RegularContexts = 365;

    /// <summary>The base-2 logarithm of the run length that one bit stands for, by run index (A.2.1).</summary>
    private static readonly int[] J =
    [
        0,
        0,
        0,
        0,
        1,
        1,
        1,
        1,
        2,
        2,
        2,
        2,
        3,
        3,
        3,
        3,
        4,
        4,
        5,
        5,
        6,
        6,
        7,
        7,
        8,
        9,
        10,
        11,
        12,
        13,
        14,
        15,
    ];

    private readonly byte[] bytes;
    private readonly int near,
        greatest,
        reset,
        range,
        escapeBits,
        limit;

    /// <summary>The region from -4 to 4 of each gradient, offset by the greatest value (A.3.3).</summary>
    private readonly sbyte[] regions;

    /// <summary>The last two are for samples that interrupt a run, where B counts negative errors.</summary>
    private readonly (int A, int B, int C, int N)[] contexts = new (int, int, int, int)[RegularContexts + 2];

    private int at,
        bitsLeft,
        current;

    /// <param name="bytes">The frame.</param>
    /// <param name="at">The start of the coded data.</param>
    /// <param name="precision">Bits per sample.</param>
    /// <param name="near">The greatest error; 0 if lossless.</param>
    /// <param name="presets">MAXVAL, T1, T2, T3 and RESET; 0 for a default (C.2.4.1.1).</param>
    public JpegLsScan(byte[] bytes, int at, int precision, int near, int[] presets)
    {
        (this.bytes, this.at, this.near) = (bytes, at, near);
        greatest = presets[0] > 0 ? presets[0] : (1 << precision) - 1;
        reset = presets[4] > 0 ? presets[4] : 64;
        range = (greatest + 2 * near) / (2 * near + 1) + 1;
        static int Bits(int count) => BitOperations.Log2((uint)count - 1) + 1;
        escapeBits = Bits(range);
        int depth = Math.Max(2, Bits(greatest + 1));
        limit = 2 * (depth + Math.Max(8, depth));
        Array.Fill(contexts, (Math.Max(2, (range + 32) / 64), 0, 0, 1));

        int Threshold(int i, int basic, int least)
        {
            int scaled = greatest >= 128
                    ? (Math.Min(greatest, 4095) + 128) / 256 * (basic - i - 1) + i + 1
                    : basic / (256 / (greatest + 1)),
                usual = Math.Max(i + 1, scaled + (2 * i + 1) * near);
            return presets[i] > 0 ? presets[i]
                : usual > greatest || usual < least ? least
                : usual;
        }
        int t1 = Threshold(1, 3, near + 1),
            t2 = Threshold(2, 7, t1),
            t3 = Threshold(3, 21, t2);
        regions = new sbyte[2 * greatest + 1];
        for (int size = near + 1; size <= greatest; size++)
        {
            regions[greatest + size] = (sbyte)(
                size < t1 ? 1
                : size < t2 ? 2
                : size < t3 ? 3
                : 4
            );
            regions[greatest - size] = (sbyte)-regions[greatest + size];
        }
    }

    /// <summary>Fills some components of interleaved samples. In the scan they alternate by sample or else by line.</summary>
    public void Decode(ushort[] samples, int width, int stride, int[] components, bool bySample)
    {
        // Each line has one more sample at each end.
        int[][] above = Array.ConvertAll(components, _ => new int[width + 2]),
            lines = Array.ConvertAll(components, _ => new int[width + 2]);
        int[] runIndices = new int[components.Length];
        int together = bySample ? components.Length : 1;
        for (int start = 0; start < samples.Length; start += width * stride)
        {
            (above, lines) = (lines, above);
            for (int c = 0; c < components.Length; c++)
                (lines[c][0], above[c][^1]) = (above[c][1], above[c][^2]);
            for (int c = 0; c < components.Length; c += together)
                DecodeLine(above.AsSpan(c, together), lines.AsSpan(c, together), ref runIndices[c]);
            for (int c = 0; c < components.Length; c++)
            {
                for (int x = 0; x < width; x++)
                    samples[start + x * stride + components[c]] = (ushort)lines[c][x + 1];
            }
        }
    }

    private void DecodeLine(Span<int[]> above, Span<int[]> lines, ref int runIndex)
    {
        Span<int> found = stackalloc int[lines.Length];
        for (int x = 1, end = lines[0].Length - 1; x < end; x++)
        {
            for (int c = 0; c < lines.Length; c++)
            {
                int[] up = above[c];
                found[c] =
                    81 * regions[greatest + up[x + 1] - up[x]]
                    + 9 * regions[greatest + up[x] - up[x - 1]]
                    + regions[greatest + up[x - 1] - lines[c][x - 1]];
            }
            if (found.ContainsAnyExcept(0))
            {
                for (int c = 0; c < lines.Length; c++)
                    lines[c][x] = Regular(found[c], lines[c][x - 1], above[c][x], above[c][x - 1]);
                continue;
            }
            int length = RunLength(end - x, ref runIndex);
            foreach (int[] line in lines)
                line.AsSpan(x, length).Fill(line[x - 1]);
            x += length;
            if (x == end)
                return;
            for (int c = 0; c < lines.Length; c++)
                lines[c][x] = Interruption(lines[c][x - 1], above[c][x], isAlone: lines.Length == 1, runIndex);
            runIndex = Math.Max(0, runIndex - 1);
        }
    }

    /// <summary>A.4 to A.6. The neighbours a, b and c lie to the left, above, and above to the left.</summary>
    private int Regular(int index, int a, int b, int c)
    {
        int sign = index < 0 ? -1 : 1;
        ref var context = ref contexts[sign * index];
        int predicted = Math.Clamp(Math.Clamp(a + b - c, Math.Min(a, b), Math.Max(a, b)) + sign * context.C, 0, greatest),
            k = Order(context.N, context.A),
            mapped = Golomb(k, limit),
            error = mapped % 2 == 0 ? mapped / 2 : -(mapped + 1) / 2;
        if (near == 0 && k == 0 && 2 * context.B <= -context.N)
            error = -error - 1;
        context.B += error * (2 * near + 1);
        Count(ref context, Math.Abs(error));
        if (context.B <= -context.N)
            (context.B, context.C) = (Math.Max(context.B + context.N, 1 - context.N), Math.Max(context.C - 1, sbyte.MinValue));
        else if (context.B > 0)
            (context.B, context.C) = (Math.Min(context.B - context.N, 0), Math.Min(context.C + 1, sbyte.MaxValue));
        return Reconstructed(predicted, sign * error);
    }

    /// <summary>A.7.1.</summary>
    private int RunLength(int most, ref int runIndex)
    {
        int length = 0;
        while (Read(1) == 1)
        {
            length += 1 << J[runIndex];
            if (length <= most && runIndex < J.Length - 1)
                runIndex++;
            if (length >= most)
                return most;
        }
        length += Read(J[runIndex]);
        return length < most ? length : throw new InvalidDataException("a run passes the end of its line");
    }

    /// <summary>A.7.2.</summary>
    private int Interruption(int a, int b, bool isAlone, int runIndex)
    {
        int type = isAlone && Math.Abs(a - b) <= near ? 1 : 0;
        ref var context = ref contexts[RegularContexts + type];
        int k = Order(context.N, context.A + type * (context.N >> 1)),
            mapped = Golomb(k, limit - J[runIndex] - 1),
            odd = (mapped + type) % 2,
            error = (mapped + type + odd) / 2;
        if ((k != 0 || 2 * context.B >= context.N) == (odd == 1))
            error = -error;
        context.B += error < 0 ? 1 : 0;
        Count(ref context, (mapped + 1 - type) >> 1);
        return type == 1 ? Reconstructed(a, error) : Reconstructed(b, a > b ? -error : error);
    }

    private void Count(ref (int A, int B, int C, int N) context, int size)
    {
        context.A += size;
        if (context.N == reset)
            (context.A, context.B, context.N) = (context.A >> 1, context.B >> 1, context.N >> 1);
        context.N++;
    }

    private int Reconstructed(int predicted, int error)
    {
        int step = 2 * near + 1,
            value = predicted + error * step;
        return Math.Clamp(
            value < -near ? value + range * step
                : value > greatest + near ? value - range * step
                : value,
            0,
            greatest
        );
    }

    /// <summary>The Golomb parameter for a mean error of total / count.</summary>
    private static int Order(int count, int total)
    {
        int k = 0;
        while ((long)count << k < total)
            k++;
        return k;
    }

    private int Golomb(int k, int longest)
    {
        int zeros = 0;
        while (Read(1) == 0)
            zeros++;
        return zeros < longest - escapeBits - 1 ? zeros << k | Read(k) : Read(escapeBits) + 1;
    }

    /// <summary>A byte after FF has only seven bits of data. If its top bit is set, it is a marker.</summary>
    private int Read(int count)
    {
        int value = 0;
        while (count > 0)
        {
            if (bitsLeft == 0)
            {
                bitsLeft = current == 0xFF ? 7 : 8;
                current = bytes[at++];
                if (current >> bitsLeft != 0)
                    throw new InvalidDataException("its data end early");
            }
            int taken = Math.Min(count, bitsLeft);
            (count, bitsLeft) = (count - taken, bitsLeft - taken);
            value = value << taken | current >> bitsLeft & (1 << taken) - 1;
        }
        return value;
    }
}
