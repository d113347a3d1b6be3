namespace MedReg.Core.Search;

/// <summary>One registration of two scans: the problem for the workers, the search, and the verdict.</summary>
internal sealed class ImageRegistration
{
    private readonly PoseSpace space;

    public ImageRegistration(Scan fixedScan, Scan movingScan, SearchOptions options, Pose initial)
    {
        if (fixedScan.Grid.Dimensions != movingScan.Grid.Dimensions) throw new BadInputException("one image is 2-D and the other 3-D");
        Schedule = ImageSchedule.For(fixedScan, movingScan, options);
        Problem = new(fixedScan, movingScan, options.Metric, options.Radius, Schedule.Levels, options.Limits(initial), options.Seed);
        space = Problem.NewSpace();
    }

    public Schedule Schedule { get; }

    public ImageProblem Problem { get; }

    public Alignment Run(IEvaluator evaluator, SearchState from, Action<SearchState>? progress, CancellationToken cancellation)
    {
        var search = new GeneticSearch(Schedule, space, evaluator, Problem.Seed);
        var state = search.Run(from, progress, cancellation);
        return new Judge(Schedule, space, evaluator, cancellation).Assess(state);
    }
}
