namespace MedReg.Core.Imaging;

internal static class Thresholds
{
    /// <summary>The last value of the lower class, in the split with the most variance between the classes.</summary>
    public static int Otsu(ReadOnlySpan<int> counts)
    {
        double total = 0,
            sum = 0;
        for (int value = 0; value < counts.Length; value++)
        {
            total += counts[value];
            sum += (double)value * counts[value];
        }
        double below = 0,
            sumBelow = 0,
            best = -1;
        int threshold = 0;
        for (int value = 0; value < counts.Length; value++)
        {
            below += counts[value];
            sumBelow += (double)value * counts[value];
            if (below == 0 || below == total)
                continue;
            double gap = sumBelow / below - (sum - sumBelow) / (total - below),
                variance = below * (total - below) * gap * gap;
            if (variance > best)
            {
                best = variance;
                threshold = value;
            }
        }
        return threshold;
    }
}
