using MedReg.Core.Evaluation;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Metrics;
using MedReg.Core.Retina;
using MedReg.Core.Transforms;

namespace MedReg.Core.Search;

/// <summary>One registration of any kind: the problem for the workers, the search, and the verdict.</summary>
internal sealed record PlannedSearch(Problem Problem, Schedule Schedule)
{
    /// <summary>Under the retina preset, the scans come from <see cref="Fundus.Prepare"/>.</summary>
    public static PlannedSearch ForImages(
        Scan fixedScan,
        Scan movingScan,
        SearchOptions options,
        Pose initial,
        JointPrior? prior = null
    )
    {
        if (fixedScan.Grid.Dimensions != movingScan.Grid.Dimensions)
            throw new BadInputException("one image is 2-D and the other 3-D");
        _ = MetricCatalog.All[options.Metric](prior);
        if (options.Transform == QuadraticModel.Name && fixedScan.Grid.Dimensions != 2)
            throw new BadInputException("--transform quadratic and --preset retina need 2-D images");
        var global =
            options.Preset == RetinaSchedule.Preset
                ? RetinaSchedule.For(fixedScan, movingScan, options)
                : ImageSchedule.For(fixedScan, movingScan, options);
        var schedule = ClassicSchedule.Extend(global, options, prior);
        return new(
            new ImageProblem(
                fixedScan,
                movingScan,
                options.Metric,
                options.Radius,
                schedule.Levels,
                options.Limits(initial),
                options.Seed,
                prior
            ),
            schedule
        );
    }

    public Alignment Run(IEvaluator evaluator, SearchState from, Action<SearchState>? progress, CancellationToken cancellation)
    {
        var space = Problem.NewSpace();
        var state = new GeneticSearch(Schedule, space, evaluator, Problem.Seed).Run(from, progress, cancellation);
        return new Judge(Schedule, space, evaluator, cancellation).Assess(state);
    }

    /// <summary>From start to verdict, on this process's threads.</summary>
    public Alignment RunHere(int threads, IKernel? kernel = null, CancellationToken cancellation = default)
    {
        using var evaluator = new ThreadEvaluator(Problem.Prepare(kernel ?? KernelCatalog.Fastest()), threads);
        return Run(evaluator, SearchState.Start, null, cancellation);
    }
}
