using System.Collections.ObjectModel;
using MedReg.Core.Evaluation;
using MedReg.Core.Features;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Metrics;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Images;

/// <summary>Two scans, to be compared by a histogram metric of their features.</summary>
internal sealed record ImageProblem(Scan Fixed, Scan Moving, ImageLevel[] Levels, PoseLimits Limits, long Seed)
    : Problem(Limits, Seed)
{
    public MetricKind Metric { get; init; }

    /// <summary>The user's radius for features that have one, in world units.</summary>
    public double? Radius { get; init; }

    public JointPrior? Prior { get; init; }

    /// <summary>Orientation fields that were built elsewhere from finer scans, by the index of their level.</summary>
    public IReadOnlyDictionary<int, BuiltOrientations> Built { get; init; } = ReadOnlyDictionary<int, BuiltOrientations>.Empty;

    public override IReadOnlyList<Level> AllLevels => Levels;

    public static ImageProblem For(Scan fixedScan, Scan movingScan, ImageLevel[] levels, SearchOptions options, Pose initial) =>
        new(fixedScan, movingScan, levels, options.Limits(initial), options.Seed)
        {
            Metric = options.Metric,
            Radius = options.Radius,
        };

    public override PoseSpace NewSpace() =>
        new(Fixed.Foreground.Body, Moving.Foreground.Body, Moving.Grid.Dimensions, Limits)
        {
            IsSection = Fixed.Grid.Dimensions < Moving.Grid.Dimensions,
        };

    /// <summary>The spacings of the pyramids' levels, from coarse to fine.</summary>
    public List<double> Spacings() => [.. Levels.SelectMany(level => level.PyramidSpacings).Distinct().OrderDescending()];

    /// <summary>The coarse problem covers the levels that use the pyramids, except those split into partitions.</summary>
    public override CoarseProblem? Coarsened()
    {
        bool[] serves = Array.ConvertAll(Levels, level => level.Partitions == 1 && level.PyramidSpacings.Any());
        var reduction = new ImageReduction(new(this, KernelCatalog.Fastest()));
        return reduction.WithCoarseScans(serves) is { } coarse ? new(coarse, serves) : null;
    }

    public override LocalSearchSource[] Prepare(IKernel kernel) => PrepareReducible(kernel).Sources;

    public override (LocalSearchSource[] Sources, Reduction? Reduce) PrepareReducible(IKernel kernel)
    {
        var images = new ImagePyramids(this, kernel);
        return ([.. Levels.Select((level, index) => level.Prepare(images, index))], new ImageReduction(images).ForWorkers);
    }
}

/// <summary>Builds and caches the pyramids, features and orientation fields of one <see cref="ImageProblem"/>.</summary>
internal sealed class ImagePyramids
{
    private readonly List<double> spacings;
    private readonly Pyramid fixedPyramid;
    private readonly Pyramid movingPyramid;
    private readonly List<(object Key, SharedLazy<object> Value)> built = [];

    public ImagePyramids(ImageProblem problem, IKernel kernel)
    {
        Problem = problem;
        Kernel = kernel;
        spacings = problem.Spacings();
        fixedPyramid = new(problem.Fixed, spacings);
        movingPyramid = new(problem.Moving, spacings);
    }

    public ImageProblem Problem { get; }

    public IKernel Kernel { get; }

    public Scan Whole(bool ofFixed) => ofFixed ? Problem.Fixed : Problem.Moving;

    public OrientationField Orientations(bool ofFixed, OrientationLevel level) =>
        Once<OrientationField>(new FieldKey(ofFixed, level.Spacing, level.Detail, level.Window), () =>
            new(Reduced(ofFixed, level.Detail), level.Spacing, level.Window)
        );

    public FeatureImage Features(bool ofFixed, double spacing, IFeature feature, bool insideOnly) =>
        Once<FeatureImage>(new FeatureKey(ofFixed, spacing, feature, insideOnly), () =>
            new(Reduced(ofFixed, spacing), Whole(ofFixed).Foreground, insideOnly, feature, new(spacing, Problem.Radius))
        );

    public Scan CoarseCopy(bool ofFixed, double spacing) => PyramidOf(ofFixed).CoarseCopy(spacings.IndexOf(spacing));

    /// <summary>Levels that differ only in their samples or their model use the same images.</summary>
    public T Once<T>(object key, Func<T> build)
        where T : class
    {
        SharedLazy<object> value;
        lock (built)
        {
            if (!built.Exists(entry => entry.Key.Equals(key)))
                built.Add((key, new SharedLazy<object>(build)));
            value = built.Find(entry => entry.Key.Equals(key)).Value;
        }
        return (T)value.Value;
    }

    private Pyramid PyramidOf(bool ofFixed) => ofFixed ? fixedPyramid : movingPyramid;

    private Scan Reduced(bool ofFixed, double spacing) => PyramidOf(ofFixed)[spacings.IndexOf(spacing)];

    private sealed record FieldKey(bool OfFixed, double Spacing, double Detail, int Window);

    private sealed record FeatureKey(bool OfFixed, double Spacing, IFeature Feature, bool InsideOnly);
}
