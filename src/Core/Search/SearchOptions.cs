using MedReg.Core.Evaluation;
using MedReg.Core.Features;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Metrics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Search;

/// <summary>Every choice that can change a result. The defaults here are the program's.</summary>
internal sealed record SearchOptions
{
    /// <summary>Sets of defaults, which other options then override.</summary>
    public static readonly Catalog<Func<SearchOptions, SearchOptions>> Presets = new(
        "preset",
        ("wells", basis => basis with { Optimizer = "stochastic" }),
        ("maes", basis => basis with { Optimizer = "powell", Interpolation = GridObjective.PartialVolume }),
        (Retina.RetinaSchedule.Preset, basis => basis with { Transform = QuadraticModel.Name })
    );

    /// <summary>A name in <see cref="Presets"/>.</summary>
    public string? Preset { get; init; }

    /// <summary>A name in <see cref="ModelCatalog"/>.</summary>
    public string Transform { get; init; } = "rigid";

    /// <summary>A name in <see cref="FeatureCatalog"/>, or auto.</summary>
    public string Feature { get; init; } = "auto";

    /// <summary>The reach of the edgeness and neighbours features, in world units; null suits each level.</summary>
    public double? Radius { get; init; }

    /// <summary>A name in <see cref="MetricCatalog"/>.</summary>
    public string Metric { get; init; } = "mi";

    /// <summary>One of <see cref="OptimizerCatalog.Searches"/>.</summary>
    public string Optimizer { get; init; } = "genetic";

    /// <summary>One of <see cref="GridObjective.Interpolations"/>, to finish on Maes et al.'s histogram.</summary>
    public string? Interpolation { get; init; }

    /// <summary>That histogram's step in voxels: above 1 it subsamples, below 1 it supersamples.</summary>
    public double? Sampling { get; init; }

    /// <summary>A name in <see cref="Search.Effort.All"/>.</summary>
    public string Effort { get; init; } = "normal";

    /// <summary>In degrees from the initial pose; null allows all.</summary>
    public double? MaxRotation { get; init; }

    /// <summary>In world units from the initial pose; null allows all.</summary>
    public double? MaxShift { get; init; }

    public bool AllowReflection { get; init; }

    public long Seed { get; init; } = 1;

    /// <summary>What an earlier preset set is undone first.</summary>
    public SearchOptions WithPreset(string? name)
    {
        if (name is null)
            return this;
        SearchOptions plain = new(),
            earlier = Preset is null ? plain : Presets[Preset](plain);
        return Presets[name]
            (
                this with
                {
                    Preset = name,
                    Transform = earlier.Transform == plain.Transform ? Transform : plain.Transform,
                    Optimizer = earlier.Optimizer == plain.Optimizer ? Optimizer : plain.Optimizer,
                    Interpolation = earlier.Interpolation == plain.Interpolation ? Interpolation : plain.Interpolation,
                }
            );
    }

    public PoseLimits Limits(Pose initial) =>
        new(
            initial,
            MaxRotation is < 180 ? MaxRotation.Value * Rotations.RadiansPerDegree : Math.PI,
            MaxShift ?? double.PositiveInfinity,
            AllowReflection
        );

    public void Validate()
    {
        _ = (
            ModelCatalog.All[Transform],
            MetricCatalog.All[Metric],
            Search.Effort.All[Effort],
            Feature == "auto" ? null : FeatureCatalog.All[Feature]
        );
        if (!OptimizerCatalog.Searches.Contains(Optimizer))
            throw new BadInputException($"the optimizer must be one of {string.Join(", ", OptimizerCatalog.Searches)}");
        if (Interpolation is not null && !GridObjective.Interpolations.Contains(Interpolation))
            throw new BadInputException($"the interpolation must be one of {string.Join(", ", GridObjective.Interpolations)}");
        if (Sampling is not (null or (>= 0.1 and <= 100)))
            throw new BadInputException("--sampling must be from 0.1 to 100");
        if (Optimizer == "stochastic" && (Metric != "mi" || Interpolation is not null || Sampling is not null))
            throw new BadInputException(
                "--optimizer stochastic has its own estimate of mi, and takes no other --metric, --interpolation or --sampling"
            );
        if (MetricCatalog.NeedsPrior(Metric) && Preset == Retina.RetinaSchedule.Preset)
            throw new BadInputException("a prior describes raw intensities, which --preset retina evens out; use mi or nmi");
        if (MetricCatalog.NeedsPrior(Metric) && Feature is not ("auto" or "intensity"))
            throw new BadInputException("a prior describes intensities, so kld and ml take no other --feature");
        if (
            Feature != "auto"
            && FeatureCatalog.All[Feature].Channels > 1
            && (Optimizer != "genetic" || Interpolation is not null || Sampling is not null)
        )
            throw new BadInputException(
                $"--feature {Feature} needs the genetic optimizer, without --interpolation or --sampling"
            );
        if (Radius is { } radius && !(radius > 0 && double.IsFinite(radius)))
            throw new BadInputException("--radius must be a positive number");
        if (MaxRotation is { } degrees && !(degrees is >= 0 and <= 180))
            throw new BadInputException("--max-rotation must be from 0 to 180 degrees");
        if (MaxShift is { } shift && !(shift >= 0 && double.IsFinite(shift)))
            throw new BadInputException("--max-shift must be zero or a positive number");
    }
}
