using MedReg.Core.Evaluation;
using MedReg.Core.Features;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Metrics;
using MedReg.Core.Numerics;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;
using MedReg.Core.Verdict;

namespace MedReg.Core.Methods.Images;

/// <summary>Plans the search for two images. All lengths are derived from the sizes of their foregrounds and voxels.</summary>
internal sealed class ImagePlan
{
    /// <summary>The most voxels in a level; it bounds time and memory for very large scans.</summary>
    private const double MostVoxels = 12e6;

    /// <summary>Coarse voxels per radius of the smaller foreground. More show more detail, but narrow every basin.</summary>
    private const double VoxelsPerRadius3D = 11,
        VoxelsPerRadius2D = 14;

    /// <summary>In 2-D the radius is raised towards this fraction of the image's side, since a stain may be faint.</summary>
    private const double LeastPictureRadius = 0.3;

    /// <summary>The finest spacing between different subjects, in voxels. Their smallest details do not correspond.</summary>
    private const double BetweenSubjectsSpacing = 1.4;

    /// <summary>A foreground is a slab if its smallest standard deviation is below this fraction of its radius.</summary>
    private const double SlabThickness = 0.3;

    /// <summary>Few slices constrain a slab's tilt, so its finest level gets this many times the samples.</summary>
    private const int SlabSamples = 4;

    /// <summary>Samples per partition at the finest level: enough to outweigh the cost of sending it to a worker.</summary>
    private const int PartitionSamples = 8192;

    /// <summary>The random positions that an immigrant tests: for foregrounds of equal size, and at most.</summary>
    private const int LeastShifts3D = 2,
        LeastShifts2D = 8,
        MostShifts = 24;

    /// <summary>The maximum corresponds to about five seconds on one core.</summary>
    private const int FirstIslands = 6,
        MostIslands = 384;

    private readonly LevelList<ImageLevel> levels = new();
    private readonly SearchOptions options;
    private readonly IFeature feature;
    private readonly bool flat;
    private readonly bool slab;
    private readonly bool samplesFixed;
    private readonly double finest;
    private readonly double coarse;

    /// <summary>The larger foreground's volume or area, divided by the smaller one's.</summary>
    private readonly double sizeRatio;

    private ImagePlan(Scan fixedScan, Scan movingScan, SearchOptions options)
    {
        this.options = options;
        feature = options.Feature ?? FeatureCatalog.LocalIntensity;
        flat = fixedScan.Grid.Dimensions == 2;
        samplesFixed = fixedScan.Foreground.Body.Size <= movingScan.Foreground.Body.Size;
        var (smaller, larger) = samplesFixed ? (fixedScan, movingScan) : (movingScan, fixedScan);
        var body = smaller.Foreground.Body;
        slab = !flat && body.Axes.Min(axis => body.Extent.SpreadAlong(axis)) < SlabThickness * body.Radius;
        finest = FinestSpacing(fixedScan, movingScan);
        sizeRatio = larger.Foreground.Body.Size / body.Size;
        double radius = body.Radius;
        if (flat)
            radius = Math.Clamp(
                LeastPictureRadius * Math.Sqrt(smaller.Grid.Count * smaller.Grid.VoxelVolume),
                radius,
                2 * radius
            );
        coarse = Math.Max(finest, radius / (flat ? VoxelsPerRadius2D : VoxelsPerRadius3D));
    }

    /// <summary>The model at coarse levels, where shear would let wrong poses fit. An island's last level adds shear.</summary>
    private ITransformModel Simple => options.Transform.AtMost(TransformModels.Similarity);

    public static RegistrationPlan For(Scan fixedScan, Scan movingScan, SearchOptions options, Pose initial)
    {
        var plan = new ImagePlan(fixedScan, movingScan, options);
        var search = plan.Search();
        List<IStage> stages = [search];
        if (!options.AllowReflection && options.Transform.Rotates)
            stages.Add(new MirrorStage(search));
        stages.AddRange(plan.Finish(search.Level));
        var verdict = new VerdictPlan(search.Level, ProbeShift: 2 * plan.coarse, plan.Checks());
        return new(ImageProblem.For(fixedScan, movingScan, plan.levels.ToArray(), options, initial), [.. stages], verdict);
    }

    public static double FinestSpacing(Scan first, Scan second) =>
        Math.Max(FinestSpacing(first.Grid), FinestSpacing(second.Grid));

    private static double FinestSpacing(Grid grid) =>
        Math.Max(grid.FinestSpacing, PortableMath.Pow(grid.Count * grid.VoxelVolume / MostVoxels, 1.0 / grid.Dimensions));

    private GeneticStage Search()
    {
        // A small foreground has more possible positions within a large one.
        int least = flat ? LeastShifts2D : LeastShifts3D;
        int shifts = (int)Math.Clamp(least * sizeRatio, least, MostShifts);
        var blurred = Information(coarse, samples: 1024, regions: 1) with { Model = Simple };
        var ranking = flat
            ? Information(coarse / 4, samples: 4096, regions: 8)
            : Information(coarse / 2, samples: 4096, regions: 8);
        var byInformation = new Selection(levels.Add(blurred), Steps: 16, Keep: 6);
        if (options.Feature is not null)
        {
            var only = new Selection(levels.Add(ranking), Steps: 20, Keep: 3);
            Island plain = new(Size: 96, byInformation, only) { Shifts = shifts };
            return new([plain, plain with { Size = 48, IsBred = true }], FirstIslands, MostIslands, options.Effort);
        }

        double spacing = flat ? coarse / 2 : coarse;
        var wide = new Selection(levels.Add(Orientation(2 * spacing, samples: flat ? 512 : 256)), Steps: 12, Keep: 10);
        var narrow = new Selection(levels.Add(Orientation(spacing, samples: flat ? 1024 : 512)), Steps: 12, Keep: 3);
        var both = new CombinedLevel(ranking, Orientation(spacing / 2, samples: 2048) with { Model = ranking.Model });
        var last = new Selection(levels.Add(both), Steps: 16, Keep: 3);
        Island oriented = new(Size: 48, wide, narrow, last) { Shifts = shifts };
        Island informed = new(Size: 48, byInformation with { Keep = 3 }, last) { Shifts = shifts };
        Island bred = new(Size: 32, narrow, last) { Shifts = 2 * shifts, IsBred = true };
        return new([oriented, bred, oriented, bred, informed, bred], FirstIslands, MostIslands, options.Effort);
    }

    private IStage[] Finish(int rankingLevel)
    {
        var model = options.Transform;
        int partitions = 16 * Math.Max(options.Effort.Samples, slab ? SlabSamples : 1);
        // Volumes that need scaling are of different subjects, whose outlines agree less well than their interiors.
        if (model.Scales && !flat && feature.IsLocal)
        {
            var inside = Information(Math.Min(BetweenSubjectsSpacing * finest, coarse / 4), PartitionSamples, regions: 32) with
            {
                InsideOnly = true,
                Partitions = partitions,
            };
            return
            [
                new RescaleStage(levels.Add(Fine() with { InsideOnly = true }), Steps: 30),
                new LocalStage(levels.Add(inside), Steps: 30) { FallbackLevel = Fallback() },
            ];
        }
        var last = Information(finest, PartitionSamples, regions: 8) with
        {
            Bins = feature.IsLocal ? 24 : 32,
            Partitions = partitions,
        };
        // The inverse of a quadratic map is not quadratic, so the fixed image must be the sampled one.
        if (model == TransformModels.Quadratic)
            last = last with { Model = model, SamplesFixed = true };
        // In 2-D, MI alone can drift, so the ranking level validates it. In 3-D that level has too few samples to do so.
        int? validation = options.Feature is null && flat ? rankingLevel : null;
        return
        [
            new LocalStage(levels.Add(Fine()), Steps: 30) { ValidationLevel = validation },
            new LocalStage(levels.Add(last), Steps: 30) { ValidationLevel = validation, FallbackLevel = Fallback() },
        ];
    }

    /// <summary>
    /// The ranking level's orientation fields, with more samples. Ultrasound shows borders and not tissues, which displaces the
    /// optimum of MI but not that of their orientations.
    /// </summary>
    private int? Fallback() =>
        flat || options.Feature is not null || options.Metric != MetricKind.MutualInformation
            ? null
            : levels.Add(Orientation(coarse / 2, 2 * PartitionSamples) with { Model = Fine().Model });

    private int[] Checks()
    {
        var half = Information(coarse / 4, samples: 8192, regions: 16);
        return
        [
            levels.Add(half with { Half = SampleHalf.First }),
            levels.Add(half with { Half = SampleHalf.Second }),
            levels.Add(Fine() with { SamplesFixed = !samplesFixed }),
        ];
    }

    private FeatureLevel Fine() => Information(coarse / 4, samples: 16384, regions: 32);

    private FeatureLevel Information(double spacing, int samples, int regions) =>
        new(
            Math.Max(finest, spacing),
            options.Transform.AtMost(TransformModels.Affine),
            feature,
            samples * feature.Channels,
            Bins: feature.IsLocal || regions == 1 ? 16 : 32
        )
        {
            SamplesFixed = samplesFixed,
            Regions = feature.IsLocal ? regions : 1,
        };

    private OrientationLevel Orientation(double spacing, int samples) =>
        new(Math.Max(finest, spacing), Simple, samples, Detail: Math.Max(finest, spacing / 2)) { SamplesFixed = samplesFixed };
}
