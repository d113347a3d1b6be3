using MedReg.Core.Geometry;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;
using MedReg.Core.Verdict;

namespace MedReg.Core.Methods.Points;

/// <summary>Plans the search for two point sets. Kernel widths are fractions of the smaller set's radius.</summary>
internal static class PointPlan
{
    /// <summary>A flat set of at most so many points is a contour: few clusters tell its poses apart, and it has gaps.</summary>
    private const int ContourPoints = 256;

    /// <summary>A set of more points has detail that is worth one more level.</summary>
    public const int DensePoints = 2048;

    /// <summary>Bounds the time and memory of the last level.</summary>
    private const int MostClusters = 65536;

    /// <summary>A spread below this fraction of the radius counts as none.</summary>
    private const double LeastSpread = 1e-5;

    /// <summary>Why a set cannot fix a transform of that model; null if it can.</summary>
    public static string? Defect(Vec3[] points, int dimensions, ITransformModel model)
    {
        bool affine = model == TransformModels.Affine;
        int needed = affine ? dimensions + 2 : 3;
        if (points.Length < needed)
            return $"it has too few points: {points.Length}, where at least {needed} are needed";
        var extent = Extent.Of(points);
        if (!(extent.Radius is > 1e-30 and < 1e30))
            return "its points all coincide, or are out of range";
        var axes = extent.PrincipalAxes();
        if (extent.SpreadAlong(axes[1]) / extent.Radius < LeastSpread)
            return "its points are collinear, which leaves the transform undetermined";
        if (affine && dimensions == 3 && extent.SpreadAlong(axes[2]) / extent.Radius < LeastSpread)
            return "its points are coplanar, which leaves an affine transform undetermined";
        return null;
    }

    public static RegistrationPlan For(
        Vec3[] fixedPoints,
        Vec3[] movingPoints,
        int dimensions,
        SearchOptions options,
        MatchOptions match
    )
    {
        var model = options.Transform;
        var fixedExtent = Extent.Of(fixedPoints);
        double movingRadius = Extent.Of(movingPoints).Radius;
        // With a free scale the two sets may even be in different units.
        double scale = model.Scales ? movingRadius / fixedExtent.Radius : 1;
        double radius = Math.Min(scale * fixedExtent.Radius, movingRadius);
        int most = Math.Max(fixedPoints.Length, movingPoints.Length);
        bool contour = dimensions == 2 && most <= ContourPoints;
        bool dense = most > DensePoints;

        var searchMethod = match.Local ? match.Method : PointMethod.MutualInformation;
        PointLevel Level(double width, int clusters) => new(width * radius, model, clusters, searchMethod);
        var coarse = contour ? Level(width: 0.28, clusters: 16) : Level(width: 0.16, clusters: 64);
        List<PointLevel> levels =
        [
            coarse with
            {
                Model = model.AtMost(TransformModels.Similarity),
                Clusters = match.Local ? ContourPoints : coarse.Clusters,
            },
            contour ? Level(width: 0.14, clusters: ContourPoints) : Level(width: 0.07, clusters: 512),
        ];

        // A climb's steps are the halvings of alpha that it starts above its level's width.
        int halvings = contour ? 0 : 2;
        int starts = (int)((contour ? 24 : 240) * options.Effort.Population);
        List<IStage> stages = match.Local
            ? [new LocalStage(Level: 0, Steps: contour ? 3 : 4) { Restarts = true }]
            :
            [
                new GeneticStage(Level: 0, Keep: 4 + starts / 10, halvings) { Immigrants = starts, Shifts = contour ? 0 : 2 },
                new GeneticStage(Level: 0, Keep: 4 + starts / 12, halvings) { Children = starts / 3 },
            ];
        stages.Add(new LocalStage(Level: 1, halvings) { IsFinal = true });
        if (dense)
        {
            stages.Add(new LocalStage(levels.Count, halvings));
            levels.Add(Level(width: 0.025, clusters: 4096));
        }
        stages.Add(new LocalStage(levels.Count, Steps: dense ? 0 : halvings));
        levels.Add(Level(width: dense ? 0.015 : levels[^1].Spacing / radius, MostClusters) with { Method = match.Method });

        var initial = Affine.Scaling(scale, scale, dimensions == 2 ? 1 : scale).Pinned(fixedExtent.Centre, fixedExtent.Centre);
        var problem = new PointProblem(
            fixedPoints,
            movingPoints,
            dimensions,
            match.Kappa,
            match.FinalKappa ?? match.Kappa,
            [.. levels],
            options.Limits(new(initial)),
            options.Seed
        );
        var verdict = new VerdictPlan(Level: 1, ProbeShift: 0.2 * fixedExtent.Radius)
        {
            LeastSharpness = 0.12,
            GreatestScale = 2.5,
        };
        return new(problem, [.. stages], verdict);
    }
}
