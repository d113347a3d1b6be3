using MedReg.Core.Evaluation;
using MedReg.Core.Features;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Images;

/// <summary>
/// Plans the search for a part of a volume: a section, or a small block. Random starts would seldom fall into the true basin, so
/// islands cover the rotations evenly, and score every translation of each.
/// </summary>
internal sealed class PartPlan
{
    /// <summary>The range of (other foreground's volume / block's field of view). Beyond it, wrong units are likelier.</summary>
    private const double LeastSizeRatio = 8,
        GreatestSizeRatio = 4000;

    /// <summary>The radius of a section without a pixel size is first assumed to be this fraction of the volume's.</summary>
    private const double UsualSectionRadius = 0.65;

    /// <summary>Cells of the coarsest level: per radius of a section, and in all of a block's foreground.</summary>
    private const double CellsPerSectionRadius = 7,
        CellsPerBlock = 400;

    /// <summary>The most cells in the volume's foreground, which bounds the translations of one rotation.</summary>
    private const double MostTranslations = 300_000;

    /// <summary>The ranking level's orientation field has this many cells to one of the coarsest level.</summary>
    private const double RankingCells = 3;

    /// <summary>Gradients are taken this many times as finely as they are pooled, which keeps thin layers.</summary>
    private const double GradientsPerCell = 3;

    /// <summary>The reach of the window in which the orientation fields are standardised.</summary>
    private const int StandardisingCells = 2;

    /// <summary>A sample costs MI one lookup and the orientation score five, so MI takes this many times the samples.</summary>
    private const int InformationPerOrientation = 4;

    /// <summary>The first generation tries 1,536 rotations. The maximum takes 10 to 20 seconds on one core.</summary>
    private const int FirstIslands = 6,
        MostIslands = 72;

    /// <summary>Between subjects, the wrong side of a nearly symmetric organ can win by about this score ratio.</summary>
    private const double ChanceRatioBetweenSubjects = 1.15;

    private readonly LevelList<ImageLevel> levels = new();
    private readonly SearchOptions options;
    private readonly bool isSection;
    private readonly bool samplesFixed;
    private readonly double finest;

    /// <summary>The spacing of the coarsest level.</summary>
    private readonly double cell;

    private PartPlan(Scan fixedScan, Scan movingScan, SearchOptions options, double finest)
    {
        this.options = options;
        this.finest = finest;
        isSection = fixedScan.Grid.Dimensions == 2;
        samplesFixed = isSection || fixedScan.Foreground.Body.Size <= movingScan.Foreground.Body.Size;
        var (part, whole) = samplesFixed
            ? (fixedScan.Foreground.Body, movingScan.Foreground.Body)
            : (movingScan.Foreground.Body, fixedScan.Foreground.Body);
        double wanted = isSection ? part.Radius / CellsPerSectionRadius : PortableMath.Pow(part.Size / CellsPerBlock, 1.0 / 3);
        cell = Math.Max(wanted, Math.Max(finest, PortableMath.Pow(whole.Size / MostTranslations, 1.0 / 3)));
    }

    /// <summary>Whether the pair is a fixed section and a volume, or a small block and a volume in either order.</summary>
    public static bool Suits(Scan fixedScan, Scan movingScan, SearchOptions options)
    {
        if (fixedScan.Grid.Dimensions != 3 || movingScan.Grid.Dimensions != 3)
            return movingScan.Grid.Dimensions == 3;
        var (part, whole) =
            fixedScan.Foreground.Body.Size <= movingScan.Foreground.Body.Size ? (fixedScan, movingScan) : (movingScan, fixedScan);
        // The field of view is used, since the foreground of a whole PET scan may be only its hot spots.
        int voxels = part.Grid.Count - (part.Valid?.Values.AsSpan().Count((byte)0) ?? 0);
        double ratio = whole.Foreground.Body.Size / (voxels * part.Grid.VoxelVolume);
        return options.Feature is null && ratio is >= LeastSizeRatio and <= GreatestSizeRatio;
    }

    /// <summary>Why a section is too small to be searched for in the volume; null if it is large enough.</summary>
    public static string? SizeDefect(Scan section, Scan volume)
    {
        const int LeastVoxelsAcross = 4;
        var grid = section.Grid;
        double across = Math.Min(grid.Width * grid.Spacing.X, grid.Height * grid.Spacing.Y) / volume.Grid.FinestSpacing;
        return across < LeastVoxelsAcross
            ? $"the section is only {across:G2} of the volume's voxels wide; check both spacings and their units"
            : null;
    }

    /// <summary>The factor that brings a section without a pixel size to the middle of the scales that are searched.</summary>
    public static double GuessedScale(Scan section, Scan volume) =>
        UsualSectionRadius * volume.Foreground.Body.Radius / section.Foreground.Body.Radius;

    /// <summary>With <paramref name="isScaleUnknown"/>, the section has been scaled by <see cref="GuessedScale"/>.</summary>
    public static RegistrationPlan For(
        Scan fixedScan,
        Scan movingScan,
        SearchOptions options,
        Pose initial,
        bool isScaleUnknown = false
    )
    {
        double finest = ImagePlan.FinestSpacing(fixedScan, movingScan);
        var limits = options.Limits(initial);
        if (fixedScan.Grid.Dimensions == 2)
        {
            if (SizeDefect(fixedScan, movingScan) is { } defect)
                throw new BadInputException(defect);
            fixedScan = SectionContrast.Prepared(fixedScan, finest / 2);
            limits = limits with { IsScaleUnknown = isScaleUnknown, Symmetry = MirrorSymmetry.Of(movingScan) };
        }
        var plan = new PartPlan(fixedScan, movingScan, options, finest);
        var search = plan.Search();
        List<IStage> stages = [search];
        if (!plan.isSection && !options.AllowReflection && options.Transform.Rotates)
            stages.Add(new MirrorStage(search));

        var fine = plan.Information(plan.cell / 8, samples: 32768 * options.Effort.Samples, regions: 32, TransformModels.Affine);
        stages.Add(new LocalStage(plan.levels.Add(fine), Steps: 30) { ValidationLevel = search.Level });
        var half = plan.Information(plan.cell / 4, samples: 8192, regions: 16, TransformModels.Affine);
        int[] checks =
        [
            plan.levels.Add(half with { Half = SampleHalf.First }),
            plan.levels.Add(half with { Half = SampleHalf.Second }),
        ];
        var problem = ImageProblem.For(fixedScan, movingScan, plan.levels.ToArray(), options, initial) with { Limits = limits };
        double chance = options.Transform.Scales && limits.Symmetry is null ? ChanceRatioBetweenSubjects : 1;
        return new(problem, [.. stages], new(search.Level, ProbeShift: plan.cell, checks) { ChanceRatio = chance });
    }

    /// <summary>
    /// Every level combines both scores: orientation alone ranks the true pose too low among the many false ones. MI has one
    /// region, which ranked real sections better than local histograms did.
    /// </summary>
    private GeneticStage Search()
    {
        int Level(double spacing, double informationSpacing, int samples, ITransformModel limit) =>
            levels.Add(
                new CombinedLevel(
                    Information(informationSpacing, InformationPerOrientation * samples, regions: 1, limit),
                    Orientation(spacing, samples, limit)
                )
            );
        var wide = new Selection(Level(cell, cell / 2, samples: 256, TransformModels.Similarity), Steps: 8, Keep: 32);
        var narrow = new Selection(Level(cell / 2, cell / 4, samples: 512, TransformModels.Similarity), Steps: 12, Keep: 6);
        var last = new Selection(Level(cell / RankingCells, cell / 4, samples: 2048, TransformModels.Affine), Steps: 16, Keep: 3);
        Island exhaustive = new(Size: 256, wide, narrow, last) { Peaks = 2 };
        Island bred = new(Size: 128, narrow, last) { Shifts = 8, IsBred = true };
        return new([exhaustive, exhaustive, bred], FirstIslands, MostIslands, options.Effort);
    }

    private ITransformModel ModelUpTo(ITransformModel limit) =>
        isSection ? options.Transform.AtMost(limit).ForSection() : options.Transform.AtMost(limit);

    private FeatureLevel Information(double spacing, int samples, int regions, ITransformModel limit)
    {
        var feature = options.Feature ?? FeatureCatalog.LocalIntensity;
        return new(
            Math.Max(finest, spacing),
            ModelUpTo(limit),
            feature,
            samples * feature.Channels,
            Bins: feature.IsLocal ? 16 : 32
        )
        {
            SamplesFixed = samplesFixed,
            Regions = feature.IsLocal ? regions : 1,
        };
    }

    private OrientationLevel Orientation(double spacing, int samples, ITransformModel limit) =>
        new(Math.Max(finest, spacing), ModelUpTo(limit), samples, Detail: Math.Max(finest, spacing / GradientsPerCell))
        {
            SamplesFixed = samplesFixed,
            Window = StandardisingCells,
        };
}
