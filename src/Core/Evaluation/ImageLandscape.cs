using MedReg.Core.Features;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Metrics;
using MedReg.Core.Numerics;
using MedReg.Core.Search;

namespace MedReg.Core.Evaluation;

/// <summary>The feature pyramids and samples of an <see cref="ImageProblem"/>.</summary>
internal sealed class ImageLandscape : ILandscape
{
    private readonly ImageProblem problem;
    private readonly IKernel kernel;
    private readonly (Lazy<Sampler> Sampler, Lazy<CellVolume[]> Cells, Lazy<(Scan Sampled, Scan Other)> Plain)[] levels;

    public ImageLandscape(ImageProblem problem, IKernel kernel)
    {
        (this.problem, this.kernel) = (problem, kernel);
        Space = problem.NewSpace();
        var spacings = Levels
            .Where(level => level.Estimator == LevelPlan.Kernel)
            .Select(level => level.Spacing)
            .Distinct()
            .OrderDescending()
            .ToList();
        Pyramid fixedPyramid = new(problem.Fixed, spacings),
            movingPyramid = new(problem.Moving, spacings);

        FeatureImage Features(LevelPlan plan, bool ofFixed) =>
            new(
                (ofFixed ? fixedPyramid : movingPyramid)[spacings.IndexOf(plan.Spacing)],
                (ofFixed ? problem.Fixed : problem.Moving).Foreground,
                plan.InsideOnly,
                FeatureCatalog.All[plan.Feature],
                new(plan.Spacing, problem.Radius)
            );
        levels =
        [
            .. Levels.Select(
                (plan, index) =>
                    (
                        new Lazy<Sampler>(() =>
                            new(Features(plan, plan.SamplesFixed), plan, RandomStream.For(problem.Seed, index, -1, 0).Next())
                        ),
                        new Lazy<CellVolume[]>(() => Features(plan, !plan.SamplesFixed).ToCells()),
                        new Lazy<(Scan, Scan)>(() => (Plain(plan, plan.SamplesFixed), Plain(plan, !plan.SamplesFixed)))
                    )
            ),
        ];
    }

    public LevelPlan[] Levels => problem.Levels;

    public PoseSpace Space { get; }

    public IObjective NewObjective(int level, int thread)
    {
        var ((sampler, cells, plain), plan) = (levels[level], Levels[level]);
        var metric = MetricCatalog.All[problem.Metric](problem.Prior);
        if (plan.Estimator != LevelPlan.Kernel)
        {
            var grid = new GridObjective(plain.Value.Sampled, plain.Value.Other, plan, metric);
            return plan.Estimator == ParzenObjective.Name
                ? new ParzenObjective(plain.Value.Sampled, plain.Value.Other, grid)
                : grid;
        }
        // Threads start on different images, so that the two halves of a level are built at once.
        if (thread % 2 == 1)
            _ = cells.Value;
        // A prior describes sharp, evenly sampled images, so until its own levels the search goes by MI.
        return new ImageObjective(sampler.Value, cells.Value, plan, metric as ISmoothMetric ?? new MutualInformation(), kernel);
    }

    /// <summary>A level for the papers' estimators, which take a scan as it is unless it must be reduced.</summary>
    private Scan Plain(LevelPlan plan, bool ofFixed)
    {
        var scan = ofFixed ? problem.Fixed : problem.Moving;
        if (plan.Estimator == ParzenObjective.Name)
            scan = BinomialPyramid.Reduce(scan, plan.Spacing);
        else if (plan.Spacing > 1.4 * scan.Grid.FinestSpacing)
            scan = Pyramid.Reduce(scan, plan.Spacing);
        return new(FeatureCatalog.All[plan.Feature].Extract(scan.Intensity, new(plan.Spacing, problem.Radius))[0], scan.Valid);
    }
}
