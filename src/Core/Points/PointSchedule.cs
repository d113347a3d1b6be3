using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Search;

namespace MedReg.Core.Points;

/// <summary>The choices that only point matching has.</summary>
/// <param name="Method">A name in <see cref="Alternation.Methods"/>.</param>
/// <param name="Local">Whether to start from the matched centroids alone, as the paper does, without the genetic search.</param>
/// <param name="Kappa">The weight of the MI prior. At the paper's 1, no point can become an outlier.</param>
/// <param name="FinalKappa">What it is annealed to; null keeps it.</param>
internal sealed record MatchOptions(string Method = "mi", bool Local = false, double Kappa = 0.4, double? FinalKappa = null)
{
    public static readonly string[] Transforms = ["rigid", "similarity", "affine"];
}

internal static class PointSchedule
{
    /// <summary>Why a set cannot fix a transform; null if it can.</summary>
    public static string? Objection(Vec3[] points, int dimensions, string transform)
    {
        int needed = transform == "affine" ? dimensions + 2 : 3;
        if (points.Length < needed)
            return $"it has too few points: {points.Length}, where at least {needed} are needed";
        var extent = Extent.Of(points);
        if (!(extent.Radius is > 1e-30 and < 1e30))
            return "its points all coincide, or are out of range";
        double Spread(Vec3 axis) => extent.SpreadAlong(axis) / extent.Radius;
        var axes = extent.PrincipalAxes();
        if (Spread(axes[1]) < 1e-5)
            return "its points are collinear, which leaves the transform undetermined";
        return transform == "affine" && dimensions == 3 && Spread(axes[2]) < 1e-5
            ? "its points are coplanar, which leaves an affine transform undetermined"
            : null;
    }

    public static PlannedSearch For(
        Vec3[] fixedPoints,
        Vec3[] movingPoints,
        int dimensions,
        SearchOptions options,
        MatchOptions match
    )
    {
        if (!(match.Kappa is >= 0 and <= 2) || match.FinalKappa is not (null or (>= 0 and <= 2)))
            throw new BadInputException("kappa must be from 0 to 2");
        bool flat = dimensions == 2,
            scales = options.Transform != "rigid";
        double fixedRadius = Extent.Of(fixedPoints).Radius,
            movingRadius = Extent.Of(movingPoints).Radius;
        // With a free scale the two sets may even be in different units.
        double scale = scales ? movingRadius / fixedRadius : 1,
            radius = Math.Min(scale * fixedRadius, movingRadius);
        LevelPlan Level(double width, int clusters, string model, string method) =>
            new(width * radius, clusters, 8, "", model, true, Optimizer: method);
        string simple = scales ? "similarity" : "rigid",
            method = match.Local ? match.Method : "mi";
        int most = Math.Max(fixedPoints.Length, movingPoints.Length);
        // A short contour needs few clusters to tell its poses apart, and a wide kernel to bridge its gaps.
        bool sparse = flat && most <= 256;

        List<LevelPlan> levels = sparse
            ? [Level(0.28, match.Local ? 256 : 16, simple, method), Level(0.14, 256, options.Transform, method)]
            : [Level(0.16, match.Local ? 256 : 64, simple, method), Level(0.07, 512, options.Transform, method)];
        int halvings = sparse ? 0 : 2;
        int starts = (int)((sparse ? 24 : 240) * Effort.All[options.Effort].Population);
        List<Round> rounds = match.Local
            ? [new(0, Keep: 1, Steps: sparse ? 3 : 4) { Restarts = true }]
            :
            [
                new(0, Keep: 4 + starts / 10, halvings, Immigrants: starts, Shifts: sparse ? 0 : 2),
                new(0, Keep: 4 + starts / 12, halvings, Children: starts / 3),
            ];
        int judged = rounds.Count;
        rounds.Add(new(1, Keep: 1, halvings));
        if (most > 2048)
            levels.Add(Level(0.025, 4096, options.Transform, method));
        if (most > 2048)
            rounds.Add(new(2, Keep: 1, Steps: 2));
        levels.Add(Level(most > 2048 ? 0.015 : levels[^1].Spacing / radius, 65536, options.Transform, match.Method));
        rounds.Add(new(levels.Count - 1, Keep: 1, Steps: most > 2048 ? 0 : halvings));

        var centre = Extent.Of(fixedPoints).Centre;
        var limits = options.Limits(new(Affine.Scaling(scale, scale, flat ? 1 : scale).Pinned(centre, centre)));
        var problem = new PointProblem(
            fixedPoints,
            movingPoints,
            dimensions,
            match.Kappa,
            match.FinalKappa ?? match.Kappa,
            [.. levels],
            limits,
            options.Seed
        );
        var verdict = new VerdictPlan(judged, ProbeShift: 0.2 * fixedRadius)
        {
            LeastSharpness = 0.12,
            StrongestRival = 0.88,
            GreatestScale = 2.5,
            Advice = "The shape may be symmetric: try --max-rotation, or --effort thorough.",
        };
        return new(problem, new([.. levels], [.. rounds], verdict));
    }
}
