using MedReg.Core.Features;
using MedReg.Core.Geometry;
using MedReg.Core.Metrics;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods;

internal enum FieldMeasure
{
    LocalCorrelation,
    LocalInformation,
}

internal enum Preset
{
    Wells,
    Maes,
    Retina,
}

internal enum OptimizerKind
{
    Genetic,
    Powell,
    Stochastic,
}

/// <summary>How Maes et al.'s histogram counts a sample that falls between voxels.</summary>
internal enum GridInterpolation
{
    Nearest,
    Linear,
    PartialVolume,
}

/// <summary>Every choice that can change a result. The defaults here are the program's.</summary>
internal sealed record SearchOptions
{
    /// <summary>The feature name under which each method uses its own default.</summary>
    public const string AutoFeature = "auto";

    /// <summary>The name of an affine transform combined with a displacement field.</summary>
    public const string DeformableName = "deformable";

    public static readonly string[] TransformNames = [.. TransformModels.All.Names, DeformableName];

    public static readonly Catalog<Preset> Presets = new(
        "preset",
        ("wells", Methods.Preset.Wells),
        ("maes", Methods.Preset.Maes),
        ("retina", Methods.Preset.Retina)
    );

    public static readonly Catalog<OptimizerKind> Optimizers = new(
        "optimizer",
        ("genetic", OptimizerKind.Genetic),
        ("powell", OptimizerKind.Powell),
        ("stochastic", OptimizerKind.Stochastic)
    );

    public static readonly Catalog<FieldMeasure> FieldMeasures = new(
        "field measure",
        ("local-correlation", Methods.FieldMeasure.LocalCorrelation),
        ("local-mi", Methods.FieldMeasure.LocalInformation)
    );

    public static readonly Catalog<GridInterpolation> Interpolations = new(
        "interpolation",
        ("nearest", GridInterpolation.Nearest),
        ("linear", GridInterpolation.Linear),
        ("partial-volume", GridInterpolation.PartialVolume)
    );

    /// <summary>Set it with <see cref="WithPreset"/>, which also sets the defaults that go with it.</summary>
    public Preset? Preset { get; private init; }

    /// <summary>The transform model of the global search.</summary>
    public ITransformModel Transform { get; init; } = TransformModels.Rigid;

    /// <summary>Whether a displacement field is fitted after the global search.</summary>
    public bool Deformable { get; init; }

    /// <summary>Multiplies the field's smoothing; null is 1.</summary>
    public double? Smoothness { get; init; }

    /// <summary>Null to choose the field's measure by evidence.</summary>
    public FieldMeasure? FieldMeasure { get; init; }

    /// <summary>The least distance between the nodes of a large image's field; null for two voxels.</summary>
    public double? FieldSpacing { get; init; }

    public string TransformName => Deformable ? DeformableName : TransformModels.All.NameOf(Transform);

    /// <summary>Null for the method's default.</summary>
    public IFeature? Feature { get; init; }

    public string FeatureName => Feature is null ? AutoFeature : FeatureCatalog.All.NameOf(Feature);

    /// <summary>The neighbourhood radius of a feature, in world units; null scales it with each level.</summary>
    public double? Radius { get; init; }

    public MetricKind Metric { get; init; }

    public OptimizerKind Optimizer { get; init; }

    /// <summary>If set, the pose is refined on Maes et al.'s grid histogram.</summary>
    public GridInterpolation? Interpolation { get; init; }

    /// <summary>That histogram's step in voxels: above 1 it subsamples, below 1 it supersamples.</summary>
    public double? Sampling { get; init; }

    /// <summary>Whether a local optimiser runs alone and from one start, as in its paper.</summary>
    public bool AsPublished { get; init; }

    public Effort Effort { get; init; } = Effort.Normal;

    /// <summary>In degrees from the initial pose; null allows all.</summary>
    public double? MaxRotation { get; init; }

    /// <summary>In world units from the initial pose; null allows all.</summary>
    public double? MaxShift { get; init; }

    public bool AllowReflection { get; init; }

    public long Seed { get; init; } = 1;

    /// <summary>Takes one of the <see cref="TransformNames"/>.</summary>
    public SearchOptions WithTransform(string name) =>
        name == DeformableName
            ? this with
            {
                Transform = TransformModels.Affine,
                Deformable = true,
            }
            : this with
            {
                Transform = TransformModels.All[name],
                Deformable = false,
                Smoothness = null,
                FieldMeasure = null,
                FieldSpacing = null,
            };

    public SearchOptions WithFeature(string name) =>
        this with
        {
            Feature = name == AutoFeature ? null : FeatureCatalog.All[name],
        };

    /// <summary>Resets the settings of an earlier preset, and applies this one's.</summary>
    public SearchOptions WithPreset(Preset preset)
    {
        var plain = Preset switch
        {
            Methods.Preset.Wells => this with { Optimizer = OptimizerKind.Genetic },
            Methods.Preset.Maes => this with { Optimizer = OptimizerKind.Genetic, Interpolation = null },
            Methods.Preset.Retina when !Deformable => this with { Transform = TransformModels.Rigid },
            _ => this,
        };
        var named = plain with { Preset = preset };
        return preset switch
        {
            Methods.Preset.Wells => named with { Optimizer = OptimizerKind.Stochastic },
            Methods.Preset.Maes => named with
            {
                Optimizer = OptimizerKind.Powell,
                Interpolation = GridInterpolation.PartialVolume,
            },
            _ => named with
            {
                Transform = TransformModels.Quadratic,
                Deformable = false,
                Smoothness = null,
                FieldMeasure = null,
                FieldSpacing = null,
            },
        };
    }

    public PoseLimits Limits(Pose initial) =>
        new(
            initial,
            MaxRotation is < 180 ? MaxRotation.Value * Rotations.RadiansPerDegree : Math.PI,
            MaxShift ?? double.PositiveInfinity,
            AllowReflection
        );
}
