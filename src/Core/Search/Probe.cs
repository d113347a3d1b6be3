using MedReg.Core.Evaluation;
using MedReg.Core.Features;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Metrics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Search;

/// <summary>One parameter, varied evenly from -Range to +Range about the initial pose.</summary>
internal sealed record ProbeAxis(string Name, double Range, int Steps)
{
    public static readonly string[] Names = ["tx", "ty", "tz", "rx", "ry", "rz", "scale"];

    public double[] Values => [.. Enumerable.Range(0, Steps).Select(i => Range * (2 * i - (Steps - 1)) / (Steps - 1))];

    /// <summary>In world units, degrees or per cent.</summary>
    public Affine Change(double value, Vec3 centre, int dimensions)
    {
        double factor = 1 + value / 100;
        return Name == "scale" ? Affine.Scaling(factor, factor, dimensions == 2 ? 1 : factor).Pinned(centre, centre)
            : Name[0] == 't' ? Affine.Translation(Vec3.Axis(Name[1] - 'x') * value)
            : Rotations.About(Vec3.Axis(Name[1] - 'x'), value * Rotations.RadiansPerDegree).Pinned(centre, centre);
    }
}

/// <summary>Tabulates a metric along one or two parameters, about the centre of the fixed grid.</summary>
internal static class Probe
{
    public static ImageProblem ProblemFor(
        Scan fixedScan,
        Scan movingScan,
        SearchOptions options,
        JointPrior? prior,
        Pose initial,
        bool fill
    )
    {
        var plan = ClassicSchedule.GridLevel(
            options,
            prior,
            Math.Max(ImageSchedule.FinestSpacing(fixedScan.Grid), ImageSchedule.FinestSpacing(movingScan.Grid)),
            true
        );
        // Vector and local features have no grid histogram.
        if (options.Feature != "auto" && FeatureCatalog.All[options.Feature] is { Channels: 2 } or { IsLocal: true })
            plan = plan with
            {
                Feature = options.Feature,
                Estimator = LevelPlan.Kernel,
                Samples = 1 << 16,
                Bins = 24,
                Regions = FeatureCatalog.All[options.Feature].IsLocal ? 64 : 1,
            };
        return new(
            fixedScan,
            movingScan,
            options.Metric,
            options.Radius,
            [plan with { Fill = fill }],
            options.Limits(initial),
            options.Seed,
            prior
        );
    }

    /// <summary>The first axis runs fastest.</summary>
    public static (double[] At, Score Score)[] Run(
        ImageProblem problem,
        ProbeAxis[] axes,
        IEvaluator evaluator,
        CancellationToken cancellation
    )
    {
        var grid = problem.Fixed.Grid;
        double[][] places = axes is [var first, var second]
            ? [.. second.Values.SelectMany(y => first.Values.Select(x => new[] { x, y }))]
            : [.. axes[0].Values.Select(x => new[] { x })];
        Work At(double[] place) =>
            new ScoreWork(
                0,
                new(
                    axes.Zip(place)
                        .Aggregate(problem.Limits.Initial.Affine, (map, step) =>
                            map * step.First.Change(step.Second, grid.Centre, grid.Dimensions)
                        )
                )
            );
        return
        [
            .. places.Zip(evaluator.Run(Array.ConvertAll(places, At), cancellation), (place, outcome) => (place, outcome.Score)),
        ];
    }
}
