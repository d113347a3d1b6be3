using MedReg.Core.Imaging;

namespace MedReg.Core.Features;

/// <summary>
/// What is darker or brighter than its near surroundings: a band-pass at the level's own scale, which keeps lines.
/// </summary>
internal sealed class Vessels : IFeature
{
    /// <summary>The surroundings' blur, in voxels of the level. A wider one keeps thicker lines, and more uneven light.</summary>
    private const double Surroundings = 3;

    /// <summary>The grey levels that the mean difference is amplified to. More would clip the strong lines.</summary>
    private const long MeanDetail = 16;

    public Volume[] Extract(Volume intensity, FeatureScale scale)
    {
        double sigma = Math.Max(scale.Radius ?? 0, Surroundings * Math.Max(scale.Spacing, intensity.Grid.FinestSpacing));
        byte[] values = intensity.Values,
            around = SeparableFilter.Gaussian(intensity, intensity.Grid, new(sigma, sigma, sigma)).Values,
            detail = new byte[values.Length];
        long total = 0;
        for (int i = 0; i < values.Length; i++)
            total += Math.Abs(values[i] - around[i]);
        // In 256ths.
        int gain = (int)Math.Min(1 << 16, MeanDetail * 256 * values.Length / Math.Max(1, total));
        for (int i = 0; i < values.Length; i++)
            detail[i] = (byte)Math.Clamp(Volume.Top / 2 + ((values[i] - around[i]) * gain >> 8), 0, Volume.Top);
        return [new(intensity.Grid, detail)];
    }
}
