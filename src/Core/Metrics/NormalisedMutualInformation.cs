namespace MedReg.Core.Metrics;

/// <summary>(H(A) + H(B)) / H(A, B), from 1 for unrelated images to 2 for equal ones.</summary>
internal sealed class NormalisedMutualInformation : ISmoothMetric
{
    public double Value(JointHistogram histogram)
    {
        var (rows, columns, joint) = histogram.Entropies();
        return joint > 1e-6 ? (rows + columns) / joint : 1;
    }

    public double Evidence(double value) => value - 1;

    public void Slopes(JointHistogram histogram, double value, Span<float> slopes) => histogram.LogRatios((float)value, slopes);
}
