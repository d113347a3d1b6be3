using MedReg.Core.Numerics;

namespace MedReg.Core.Imaging;

/// <summary>The range of values that matters in an image: without scanner padding and extreme outliers such as metal.</summary>
internal readonly record struct IntensityWindow(double Low, double High)
{
    private const int SampleSize = 16384;

    /// <summary>
    /// The quantiles that are kept. A narrower window resists more outliers, and clips more small bright structures.
    /// </summary>
    private const double Lowest = 0.002,
        Highest = 0.997;

    /// <summary>With fewer samples above the floor, the whole range is used.</summary>
    private const int LeastAbove = 16;

    /// <summary>Fractions of the range: the least gap under the air, the most that air spreads, and the rim under it.</summary>
    private const double PaddingGap = 0.1,
        AirSpread = 0.03,
        RimDepth = 0.05;

    /// <summary>Throws when the image holds nothing to register by.</summary>
    public static IntensityWindow Of(Image image)
    {
        ReadOnlySpan<double> sorted = SortedSample(image.Voxels.Count, i => image[i]);
        if (sorted.Length > 0)
        {
            sorted = WithoutPadding(sorted);
            double low = Quantile(sorted, Lowest);
            // Only what rises above the floor sets the top, so that sparse images such as angiograms keep their contrast.
            var above = sorted[(sorted.LastIndexOf(low) + 1)..];
            if (above.Length >= LeastAbove)
                return new(low, Quantile(above, Highest));
        }
        var (min, max) = image.Range();
        if (min > max)
            throw new BadInputException("every voxel is NaN or infinite");
        if (min == max)
            throw new BadInputException($"the image is constant (every voxel is {min:G6})");
        return new(min, max);
    }

    /// <summary>Whether the two share two thirds of the range that they span together.</summary>
    public bool Resembles(IntensityWindow other) =>
        3 * (Math.Min(High, other.High) - Math.Max(Low, other.Low)) > 2 * (Math.Max(High, other.High) - Math.Min(Low, other.Low));

    /// <summary>The finite ones among some thousands of evenly spread values, in rising order.</summary>
    public static double[] SortedSample(int count, Func<int, double> valueAt)
    {
        double[] sample = Sample(count, valueAt);
        Array.Sort(sample);
        return sample;
    }

    /// <summary>The same, in the order in which they lie.</summary>
    public static double[] Sample(int count, Func<int, double> valueAt)
    {
        var sample = new double[Math.Min(count, SampleSize)];
        var random = new RandomStream(0);
        int kept = 0;
        for (int i = 0; i < sample.Length; i++)
        {
            double value = valueAt((int)(((long)i * count + random.Below(count)) / sample.Length));
            if (double.IsFinite(value))
                sample[kept++] = value;
        }
        Array.Resize(ref sample, kept);
        return sample;
    }

    private static double Quantile(ReadOnlySpan<double> sorted, double fraction) => sorted[(int)(fraction * (sorted.Length - 1))];

    /// <summary>CT padding is one negative value, far below a well-filled background of air.</summary>
    public static ReadOnlySpan<double> WithoutPadding(ReadOnlySpan<double> sorted)
    {
        var rest = sorted[(sorted.LastIndexOf(sorted[0]) + 1)..];
        if (sorted[0] >= 0 || rest.Length < sorted.Length / 10 + 1)
            return sorted;
        double air = Quantile(rest, 0.01),
            range = Quantile(rest, 0.99) - air;
        bool farBelow = range > 0 && air - sorted[0] > PaddingGap * range;
        bool airIsCommon = Quantile(rest, 0.05) - air < AirSpread * range;
        if (!farBelow || !airIsCommon)
            return sorted;
        // Interpolation leaves a thin rim of values between the padding and the air.
        int rim = 0;
        while (rest[rim] < air - RimDepth * range)
            rim++;
        return rest[rim..];
    }
}
