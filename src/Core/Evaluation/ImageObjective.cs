using MedReg.Core.Kernels;
using MedReg.Core.Metrics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Evaluation;

/// <summary>Feature-space agreement of two images at one level, with its analytic gradient. Measuring allocates nothing.</summary>
internal sealed class ImageObjective : ISmoothObjective
{
    private readonly Sampler sampler;
    private readonly CellVolume[] cells;
    private readonly LevelPlan plan;
    private readonly ISmoothMetric metric;
    private readonly IKernel kernel;
    private readonly IBinner binner;
    private readonly JointHistogram histogram;
    private readonly Lookups[] lookups;
    private readonly float[] slopes;
    private readonly MapJacobian jacobian = new();

    public ImageObjective(Sampler sampler, CellVolume[] cells, LevelPlan plan, ISmoothMetric metric, IKernel kernel)
    {
        (this.sampler, this.cells, this.plan, this.metric, this.kernel) = (sampler, cells, plan, metric, kernel);
        var bins = Bins.For(plan.Bins, cells.Length);
        histogram = new(bins.Count, plan.Regions);
        binner = bins.NewBinner(histogram.Counts.Length);
        lookups = Array.ConvertAll(cells, _ => new Lookups(plan.Samples));
        slopes = new float[histogram.Counts.Length];
    }

    public Score Measure(in Pose pose)
    {
        Count(sampler[0], pose, gradients: false);
        return Score.Of(metric, histogram, plan.Samples);
    }

    public Score Measure(in Pose pose, in Chart chart, Span<double> gradient, Span<double> curvature) =>
        MeasureShare(0, pose, chart, gradient, curvature);

    public Score MeasureShare(int share, in Pose pose, in Chart chart, Span<double> gradient, Span<double> curvature)
    {
        Count(sampler[share], pose, gradients: true);
        var score = Score.Of(metric, histogram, plan.Samples);
        metric.Slopes(histogram, score.Value, slopes);
        Differentiate(sampler[share], pose, chart, gradient, curvature);
        return score;
    }

    private Placement PlacementOf(SampleSet samples) => new(samples.Centre, cells[0].WorldToCell, Inverted: !plan.SamplesFixed);

    private void Count(SampleSet samples, in Pose pose, bool gradients)
    {
        Span<double> exact = stackalloc double[CellMap.Length];
        Span<float> map = stackalloc float[CellMap.Length];
        PlacementOf(samples).Write(pose, exact);
        for (int i = 0; i < map.Length; i++)
            map[i] = (float)exact[i];
        for (int channel = 0; channel < cells.Length; channel++)
            kernel.Interpolate(samples, cells[channel], map, binner.BinningOf(channel), lookups[channel], gradients);
        if (plan.Fill)
            FillOutside(samples);
        binner.Count(samples, lookups, histogram);
    }

    private void FillOutside(SampleSet samples)
    {
        int noData = binner.BinningOf(0).NoDataPosition;
        foreach (var channel in lookups)
        {
            for (int i = 0; i < samples.Count; i++)
                channel.Position[i] = channel.Position[i] == noData ? samples.RowStart[i] : channel.Position[i];
        }
    }

    /// <summary>Both results are sums over the samples, not means, so that shares add up.</summary>
    private void Differentiate(SampleSet samples, in Pose pose, in Chart chart, Span<double> gradient, Span<double> curvature)
    {
        binner.Pull(samples, lookups, slopes);
        jacobian.Update(pose, chart, PlacementOf(samples));
        Span<double> moments = stackalloc double[CellMap.Length];
        foreach (var channel in lookups)
        {
            for (int axis = 0; axis < chart.Pivot.Dimensions; axis++)
                kernel.AddMoments(
                    samples,
                    channel.Pull,
                    channel.Gradient[axis],
                    jacobian.Bends,
                    moments[(axis * CellMap.Terms)..]
                );
        }
        jacobian.ToParameters(moments, gradient);
        if (!curvature.IsEmpty)
            jacobian.FisherInformation(samples, lookups, curvature);
    }
}
