namespace MedReg.Core.Projection;

/// <summary>Compares a picture with a projection. Climbs follow the chosen metric; optima are ranked and judged by MI, which has a zero.</summary>
internal sealed class ProjectionObjective : IObjective
{
    private readonly Volume picture;
    private readonly RayCaster caster;
    private readonly LevelPlan plan;
    private readonly JointHistogram histogram;
    private readonly IMetric metric;
    private readonly MutualInformation information = new();

    public ProjectionObjective(Volume picture, RayCaster caster, LevelPlan plan, string metricName, Pose initial)
    {
        (this.picture, this.caster, this.plan, histogram) = (picture, caster, plan, new(plan.Bins));
        metric = MetricCatalog.All[metricName](MetricCatalog.NeedsPrior(metricName) ? VesselPrior(initial) : null);
    }

    public Score Measure(in Pose pose)
    {
        const int Unit = JointHistogram.Unit;
        int[] positions = caster.Project(pose, plan.Spacing, Binning.For(plan.Bins, 0).Scale), counts = histogram.Counts;
        Array.Clear(counts);
        for (int i = 0; i < picture.Values.Length; i++)
        {
            int cell = picture.Values[i] * plan.Bins / (Volume.Top + 1) * plan.Bins + positions[i] / Unit, share = positions[i] % Unit;
            counts[cell] += Unit - share;
            counts[cell + 1] += share;
        }
        histogram.SumMargins();
        return new(metric.Value(histogram), 1, information.Value(histogram));
    }

    /// <summary>Vessels go with vessels and background with background, each found by a threshold in the unaligned pictures.</summary>
    private JointPrior VesselPrior(Pose initial)
    {
        var projection = new Volume(picture.Grid, Array.ConvertAll(caster.Project(initial, plan.Spacing, 1)[..picture.Grid.Count], value => (byte)value));
        static Func<int, double?> Vessels(Volume image)
        {
            var counts = new int[Volume.Top + 1];
            foreach (byte value in image.Values) counts[value]++;
            int threshold = Thresholds.Otsu(counts);
            return i => image.Values[i] > threshold ? 1 : 0;
        }
        if (!projection.Values.AsSpan().ContainsAnyExcept(projection.Values[0])) throw new BadInputException("with this geometry the volume's vessels do not fall on the picture");
        // Within a class the prior knows of no relation, and would count a close one against the true pose; smoothing hides it.
        return JointPrior.FromCounts(PriorLearning.FromStructures(picture, Vessels(picture), projection, Vessels(projection), plan.Bins), plan.Bins, plan.Bins / 8.0);
    }
}
