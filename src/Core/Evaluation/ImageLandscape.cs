namespace MedReg.Core.Evaluation;

/// <summary>The feature pyramids and samples of an <see cref="ImageProblem"/>.</summary>
internal sealed class ImageLandscape : ILandscape
{
    private readonly ImageProblem problem;
    private readonly IKernel kernel;
    private readonly (Lazy<Sampler> Sampler, Lazy<CellVolume[]> Cells)[] levels;

    public ImageLandscape(ImageProblem problem, IKernel kernel)
    {
        (this.problem, this.kernel) = (problem, kernel);
        Space = problem.NewSpace();
        var spacings = Levels.Select(level => level.Spacing).Distinct().ToList();
        Pyramid fixedPyramid = new(problem.Fixed, spacings), movingPyramid = new(problem.Moving, spacings);

        FeatureImage Features(LevelPlan plan, bool ofFixed) => new(
            (ofFixed ? fixedPyramid : movingPyramid)[spacings.IndexOf(plan.Spacing)],
            (ofFixed ? problem.Fixed : problem.Moving).Foreground,
            plan.InsideOnly,
            FeatureCatalog.All[plan.Feature],
            new(plan.Spacing, problem.Radius));
        levels = [.. Levels.Select((plan, index) => (
            new Lazy<Sampler>(() => new(Features(plan, plan.SamplesFixed), plan, RandomStream.For(problem.Seed, index, -1, 0).Next())),
            new Lazy<CellVolume[]>(() => Features(plan, !plan.SamplesFixed).ToCells())))];
    }

    public LevelPlan[] Levels => problem.Levels;

    public PoseSpace Space { get; }

    public IObjective NewObjective(int level, int thread)
    {
        var (sampler, cells) = levels[level];
        // Threads start on different images, so that the two halves of a level are built at once.
        if (thread % 2 == 1) _ = cells.Value;
        return new ImageObjective(sampler.Value, cells.Value, Levels[level], MetricCatalog.All[problem.Metric], kernel);
    }
}
