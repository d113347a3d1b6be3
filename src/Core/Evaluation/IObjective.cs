using MedReg.Core.Metrics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Evaluation;

/// <param name="Value">The metric, over the overlap.</param>
/// <param name="Overlap">The fraction of the samples that found data in the other image.</param>
/// <param name="Evidence">The value on a scale where unrelated images give zero.</param>
internal readonly record struct Score(double Value, double Overlap, double Evidence)
{
    /// <summary>Below this, the overlap counts in full against any pose: a sliver can be alike by chance.</summary>
    public const double LeastOverlap = 0.15;

    /// <summary>
    /// What candidates are ranked by. MI times the overlap is the information that all samples carry together. A sliver
    /// has a high MI by chance but few samples; a true slab keeps all of its own, since the smaller image is the one sampled.
    /// </summary>
    public double Fitness => Evidence * Overlap;

    public static Score Of(IMetric metric, JointHistogram histogram, int samples)
    {
        histogram.SumMargins();
        double value = metric.Value(histogram);
        return new(value, histogram.Samples / samples, metric.Evidence(value));
    }
}

/// <summary>The function that a search maximises, at one level. Not thread-safe.</summary>
internal interface IObjective
{
    Score Measure(in Pose pose);
}

internal interface ISmoothObjective : IObjective
{
    /// <summary>
    /// Also gives the gradient in the chart's coordinates and, unless <paramref name="curvature"/> is empty, a positive
    /// estimate of minus the Hessian. Neither sees samples entering or leaving the overlap.
    /// </summary>
    Score Measure(in Pose pose, in Chart chart, Span<double> gradient, Span<double> curvature);
}

internal interface IPartialObjective
{
    /// <summary>As <see cref="ISmoothObjective"/>, over one partition of the samples. The derivatives of all add up.</summary>
    Score MeasurePartition(int partition, in Pose pose, in Chart chart, Span<double> gradient, Span<double> curvature);
}
