namespace MedReg.Core.Metrics;

/// <summary>H(A) + H(B) - H(A, B), in nats.</summary>
internal sealed class MutualInformation : ISmoothMetric
{
    public double Value(JointHistogram histogram)
    {
        var (rows, columns, joint) = histogram.Entropies();
        return rows + columns - joint;
    }

    public void Slopes(JointHistogram histogram, double value, Span<float> slopes) => histogram.LogRatios(1, slopes);
}
