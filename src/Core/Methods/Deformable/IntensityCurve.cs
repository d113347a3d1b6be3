using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Numerics;

namespace MedReg.Core.Methods.Deformable;

/// <summary>E[moving value | fixed value], by Gaussian kernel regression. Values are centred on the middle grey level.</summary>
internal sealed class IntensityCurve
{
    /// <summary>The kernel's sigma, in grey levels. A smaller one fits noise.</summary>
    private const double Blur = 4;

    private const int Levels = Volume.Top + 2;

    private static readonly double[] Gaussian =
    [
        .. Enumerable.Range(0, Levels).Select(k => PortableMath.Exp(-Math.Min(60, k * k / (2 * Blur * Blur)))),
    ];

    private readonly float[] curve = new float[Levels];

    /// <param name="count">The number of pairs, of which a sample is used.</param>
    /// <param name="pairAt">A pair that is not finite is left out.</param>
    public IntensityCurve(int count, Func<int, (float Fixed, float Moving)> pairAt)
    {
        Span<double> counts = stackalloc double[Levels],
            sums = stackalloc double[Levels];
        for (int i = 0, step = Samples.StepFor(count); i < count; i += step)
        {
            var (value, moving) = pairAt(i);
            if (!float.IsFinite(value + moving))
                continue;
            int bin = (int)(value + IFieldKernel.MidLevel + 0.5f);
            counts[bin]++;
            sums[bin] += moving;
        }
        for (int bin = 0; bin < Levels; bin++)
        {
            double sum = 0,
                weight = 0;
            for (int other = 0; other < Levels; other++)
            {
                sum += Gaussian[Math.Abs(other - bin)] * sums[other];
                weight += Gaussian[Math.Abs(other - bin)] * counts[other];
            }
            curve[bin] = weight > 0 ? (float)(sum / weight) : 0;
        }
    }

    /// <summary>NaN is taken as the lowest grey level.</summary>
    public float At(float fixedValue)
    {
        float level = float.IsNaN(fixedValue) ? 0 : fixedValue + IFieldKernel.MidLevel;
        int below = (int)level;
        return curve[below] + (level - below) * (curve[below + 1] - curve[below]);
    }
}
