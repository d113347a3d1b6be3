using MedReg.Core.Evaluation;
using MedReg.Core.Metrics;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Images;

/// <summary>
/// Mutual information and orientation at once, by their geometric mean. Each has false optima where the other has none, and
/// a feature that says little of a pair changes little from pose to pose, so the other decides.
/// </summary>
internal sealed record CombinedLevel(FeatureLevel Information, OrientationLevel Orientation)
    : ImageLevel(Information.Spacing, Information.Model, Information.Feature, Information.Samples, Information.Bins)
{
    public override IEnumerable<double> PyramidSpacings => [.. Information.PyramidSpacings, .. Orientation.PyramidSpacings];

    public override double Tolerance => Information.Tolerance;

    public override LocalSearchSource Prepare(ImagePyramids images, int index)
    {
        var information = Information.PrepareObjective(images, index, MetricKind.MutualInformation);
        var orientation = Orientation.PrepareObjective(images, index);
        return thread => new LocalSearch<ISmoothObjective>(
            new CombinedObjective(information(thread), Information.Samples, orientation(thread), Orientation.Samples),
            new QuasiNewton()
        );
    }
}

/// <summary>Its derivatives are those of the logarithm of the product.</summary>
internal sealed class CombinedObjective(
    ISmoothObjective information,
    int informationSamples,
    ISmoothObjective orientation,
    int orientationSamples
) : ISmoothObjective
{
    /// <summary>Added to each, so that one that finds nothing does not erase the other.</summary>
    private const double LeastInformation = 0.002,
        LeastOrientation = 0.01;

    public Score Measure(in Pose pose) => Combine(information.Measure(pose), orientation.Measure(pose));

    public Score Measure(in Pose pose, in Chart chart, Span<double> gradient, Span<double> curvature)
    {
        Span<double> otherGradient = stackalloc double[gradient.Length];
        Span<double> otherCurvature = stackalloc double[curvature.Length];
        var first = information.Measure(pose, chart, gradient, curvature);
        var second = orientation.Measure(pose, chart, otherGradient, otherCurvature);
        // Both come as sums over their samples, and d log v = d sum / sum.
        double firstWeight = 1 / (Information(first) * Math.Max(1, first.Overlap * informationSamples));
        double secondWeight = 1 / (Orientation(second) * Math.Max(1, second.Overlap * orientationSamples));
        for (int i = 0; i < gradient.Length; i++)
            gradient[i] = firstWeight * gradient[i] + secondWeight * otherGradient[i];
        for (int i = 0; i < curvature.Length; i++)
            curvature[i] = firstWeight * curvature[i] + secondWeight * otherCurvature[i];
        return Combine(first, second);
    }

    private static double Information(Score score) => Math.Max(0, score.Value) + LeastInformation;

    private static double Orientation(Score score) => Math.Max(0, score.Value) + LeastOrientation;

    private static Score Combine(Score first, Score second)
    {
        double value = Math.Sqrt(Information(first) * Orientation(second));
        double overlap = Math.Sqrt(first.Overlap * second.Overlap);
        // MI's significance grows with the overlap, and a correlation's with its root: the mean's with the power 3/4.
        return new(value, overlap, value / Math.Sqrt(Math.Sqrt(Math.Max(overlap, Score.LeastOverlap))));
    }
}
