using MedReg.Core.Features;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Images;

/// <summary>Plans the search for two images. Every length follows from the size of their content and their voxels.</summary>
internal static class ImagePlan
{
    /// <summary>The most voxels in a level; it bounds time and memory for very large scans.</summary>
    private const double MostVoxels = 12e6;

    /// <summary>Coarsest voxels in the smaller body's radius. More show more detail, but narrow every basin.</summary>
    private const double VoxelsPerRadius3D = 11,
        VoxelsPerRadius2D = 14;

    /// <summary>The population grows once the larger body is this many times the smaller, up to the greatest factor.</summary>
    private const double RoomyRatio = 3,
        GreatestRoom = 8;

    /// <summary>Between subjects, the finest spacing in voxels: their smallest details do not correspond.</summary>
    private const double BetweenSubjectsSpacing = 1.4;

    /// <summary>A partition of the finest level: large enough to be worth sending, and small enough to spread.</summary>
    private const int PartitionSamples = 8192;

    private const int Coarse = 0,
        Middle = 1,
        Fine = 2,
        Finest = 3,
        Swapped = 4;

    public static RegistrationPlan For(Scan fixedScan, Scan movingScan, SearchOptions options, Pose initial)
    {
        var fixedBody = fixedScan.Foreground.Body;
        var movingBody = movingScan.Foreground.Body;
        bool fixedIsSmaller = fixedBody.Size <= movingBody.Size;
        bool flat = fixedScan.Grid.Dimensions == 2;
        var (smaller, larger) = fixedIsSmaller ? (fixedBody, movingBody) : (movingBody, fixedBody);
        double finest = FinestSpacing(fixedScan, movingScan);
        double coarsest = Math.Max(finest, smaller.Radius / (flat ? VoxelsPerRadius2D : VoxelsPerRadius3D));
        var levels = Levels(options, coarsest, finest, fixedIsSmaller, flat);

        // A small body has more places to be in a large one.
        double room = Math.Clamp(larger.Size / smaller.Size / RoomyRatio, 1, GreatestRoom);
        int? checkLevel = options.Transform == TransformModels.Quadratic ? null : Swapped;
        return new(
            ImageProblem.For(fixedScan, movingScan, levels, options, initial),
            Stages(options.Effort, room),
            new(Fine, ProbeShift: 2 * coarsest, checkLevel)
        );
    }

    public static double FinestSpacing(Scan first, Scan second) =>
        Math.Max(FinestSpacing(first.Grid), FinestSpacing(second.Grid));

    private static double FinestSpacing(Grid grid) =>
        Math.Max(grid.FinestSpacing, PortableMath.Pow(grid.Count * grid.VoxelVolume / MostVoxels, 1.0 / grid.Dimensions));

    private static IStage[] Stages(Effort effort, double room)
    {
        int Many(double count) => (int)(count * effort.Population);
        int Few(double count) => (int)Math.Max(4, count * Math.Sqrt(effort.Population));
        var coarse = new GeneticStage(Coarse, Keep: Few(200), Steps: 16) { Shifts = 2 };
        int immigrants = effort.Population > 1 ? effort.Offspring / 2 : 0;
        return
        [
            coarse with
            {
                Immigrants = Many(600 * room),
            },
            coarse with
            {
                Rounds = 2,
                Immigrants = Many(50 * room),
                Children = Many(150),
            },
            new LocalStage(Middle, Steps: 8, Keep: Few(32)),
            new LocalStage(Middle, Steps: 20, Keep: Few(12)),
            new GeneticStage(Middle, Keep: Math.Max(Few(12), effort.Offspring / 100), Steps: 20)
            {
                Rounds = effort.Generations,
                Immigrants = immigrants,
                Children = effort.Offspring - immigrants,
                Shifts = 2,
            },
            new LocalStage(Fine, Steps: 30) { IsFinal = true },
            new LocalStage(Finest, Steps: 30),
        ];
    }

    private static ImageLevel[] Levels(SearchOptions options, double coarsest, double finest, bool samplesFixed, bool flat)
    {
        var feature = options.Feature ?? FeatureCatalog.LocalIntensity;
        var model = options.Transform;
        FeatureLevel Level(double spacing, int samples, int regions) =>
            new(
                Math.Max(finest, spacing),
                model.AtMost(TransformModels.Affine),
                feature,
                Samples: samples * feature.Channels * options.Effort.Samples,
                Bins: feature.IsLocal || regions == 1 ? 16 : 32
            )
            {
                SamplesFixed = samplesFixed,
                Regions = feature.IsLocal ? regions : 1,
            };

        // Free shear lets wrong poses fit at the coarsest level, so it joins one level later.
        var coarse = Level(coarsest, samples: 1024, regions: 1) with { Model = model.AtMost(TransformModels.Similarity) };
        var middle = Level(coarsest / 2, samples: 4096, regions: 8);
        var fine = Level(coarsest / 4, samples: 16384, regions: 32);
        var last = Level(finest, PartitionSamples, regions: 8) with { Bins = feature.IsLocal ? 24 : 32 };
        // Volumes that need scaling are of different subjects, whose outlines agree less well than their insides.
        if (model.Scales && !flat && feature.IsLocal)
        {
            double spacing = Math.Min(BetweenSubjectsSpacing * finest, coarsest / 4);
            last = Level(spacing, PartitionSamples, regions: 32) with { InsideOnly = true };
        }
        last = last with { Samples = PartitionSamples * feature.Channels, Partitions = 16 * Math.Min(4, options.Effort.Samples) };
        // A quadratic has no inverse of its own kind, so it is the fixed image that is sampled.
        if (model == TransformModels.Quadratic)
            last = last with { Model = model, SamplesFixed = true };
        return [coarse, middle, fine, last, fine with { SamplesFixed = !samplesFixed }];
    }
}
