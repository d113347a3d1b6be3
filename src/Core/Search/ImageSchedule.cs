using MedReg.Core.Evaluation;
using MedReg.Core.Features;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Search;

/// <summary>Plans the search for two images. Every length follows from the size of their content and their voxels.</summary>
internal static class ImageSchedule
{
    /// <summary>The most voxels in a level; it bounds time and memory for very large scans.</summary>
    private const double MostVoxels = 12e6;

    private const int Coarse = 0,
        Middle = 1,
        Fine = 2,
        Finest = 3,
        Swapped = 4;

    public static Schedule For(Scan fixedScan, Scan movingScan, SearchOptions options)
    {
        Body fixedBody = fixedScan.Foreground.Body,
            movingBody = movingScan.Foreground.Body;
        bool fixedIsSmaller = fixedBody.Size <= movingBody.Size,
            flat = fixedScan.Grid.Dimensions == 2;
        var (smaller, larger) = fixedIsSmaller ? (fixedBody, movingBody) : (movingBody, fixedBody);
        double finest = Math.Max(FinestSpacing(fixedScan.Grid), FinestSpacing(movingScan.Grid));
        double coarsest = Math.Max(finest, smaller.Radius / (flat ? 14 : 11));
        var effort = Effort.All[options.Effort];
        var levels = Levels(options, effort, coarsest, finest, fixedIsSmaller, flat);

        // A small body has more places to be in a large one.
        double room = Math.Clamp(larger.Size / smaller.Size / 3, 1, 8);
        int Many(double count) => (int)(count * effort.Population);
        int Few(double count) => (int)Math.Max(4, count * Math.Sqrt(effort.Population));
        Round coarseGeneration = new(Coarse, Few(200), Steps: 16, Many(50 * room), Children: Many(150), Shifts: 2);
        int newcomers = effort.Population > 1 ? effort.Brood / 2 : 0;
        Round middleGeneration = new(
            Middle,
            Math.Max(Few(12), effort.Brood / 100),
            Steps: 20,
            newcomers,
            effort.Brood - newcomers,
            Shifts: 2
        );
        Round[] rounds =
        [
            coarseGeneration with
            {
                Immigrants = Many(600 * room),
                Children = 0,
            },
            coarseGeneration,
            coarseGeneration,
            new(Middle, Few(32), Steps: 8),
            new(Middle, Few(12), Steps: 20),
            .. Enumerable.Repeat(middleGeneration, effort.Generations),
            new(Fine, Keep: 1, Steps: 30),
            new(Finest, Keep: 1, Steps: 30),
        ];
        return new(
            levels,
            rounds,
            new(
                Round: rounds.Length - 2,
                ProbeShift: 2 * coarsest,
                CheckLevel: options.Transform == QuadraticModel.Name ? null : Swapped
            )
        );
    }

    public static double FinestSpacing(Grid grid) =>
        Math.Max(grid.FinestSpacing, PortableMath.Pow(grid.Count * grid.VoxelVolume / MostVoxels, 1.0 / grid.Dimensions));

    private static LevelPlan[] Levels(
        SearchOptions options,
        Effort effort,
        double coarsest,
        double finest,
        bool samplesFixed,
        bool flat
    )
    {
        string name = options.Feature == "auto" ? FeatureCatalog.Default : options.Feature;
        var feature = FeatureCatalog.All[name];
        bool scales = ModelCatalog.All[options.Transform].Scales,
            quadratic = options.Transform == QuadraticModel.Name;
        LevelPlan Level(double spacing, int samples, int regions) =>
            new(
                Math.Max(finest, spacing),
                samples * feature.Channels * effort.Samples,
                Bins: feature.IsLocal || regions == 1 ? 16 : 32,
                name,
                quadratic ? "affine" : options.Transform,
                samplesFixed,
                feature.IsLocal ? regions : 1
            );

        var levels = new LevelPlan[Swapped + 1];
        // Free shear lets wrong poses fit at the coarsest level, so it joins one level later.
        levels[Coarse] = Level(coarsest, 1024, regions: 1) with { Model = scales ? "similarity" : options.Transform };
        levels[Middle] = Level(coarsest / 2, 4096, regions: 8);
        levels[Fine] = Level(coarsest / 4, 16384, regions: 32);
        levels[Swapped] = levels[Fine] with { SamplesFixed = !samplesFixed };
        // Volumes that need scaling are of different subjects, whose outlines agree less well than their insides.
        levels[Finest] =
            scales && !flat && feature.IsLocal
                ? Level(Math.Min(1.4 * finest, coarsest / 4), 8192, regions: 32) with
                {
                    InsideOnly = true,
                }
                : Level(finest, 8192, regions: 8) with
                {
                    Bins = feature.IsLocal ? 24 : 32,
                };
        levels[Finest] = levels[Finest] with { Samples = 8192 * feature.Channels, Shares = 16 * Math.Min(4, effort.Samples) };
        // A quadratic has no inverse of its own kind, so it is the fixed image that is sampled.
        if (quadratic)
            levels[Finest] = levels[Finest] with { Model = options.Transform, SamplesFixed = true };
        return levels;
    }
}
