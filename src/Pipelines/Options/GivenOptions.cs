using MedReg.Core.Features;
using MedReg.Core.Methods;
using MedReg.Core.Metrics;

namespace MedReg.Pipelines.Options;

/// <summary>Options as a user gives them, by flag, message or property: by name, and null where none was given.</summary>
internal sealed record GivenOptions
{
    public string? Preset { get; init; }

    public string? Transform { get; init; }

    public double? Smoothness { get; init; }
    public string? Feature { get; init; }

    public double? Radius { get; init; }

    public string? Metric { get; init; }

    public string? Optimizer { get; init; }

    public string? Interpolation { get; init; }

    public double? Sampling { get; init; }

    public string? Effort { get; init; }

    public double? MaxRotation { get; init; }

    public double? MaxShift { get; init; }

    public bool AllowReflection { get; init; }

    public bool AsPublished { get; init; }

    public long? Seed { get; init; }

    /// <summary>
    /// Lays the preset over <paramref name="basis"/>, and the other options over both. Throws on an unknown name.
    /// </summary>
    public SearchOptions Over(SearchOptions basis)
    {
        if (Preset is not null)
            basis = basis.WithPreset(SearchOptions.Presets[Preset]);
        if (Transform is not null)
            basis = basis.WithTransform(Transform);
        return basis with
        {
            Smoothness = Smoothness ?? basis.Smoothness,
            Feature = Feature switch
            {
                null => basis.Feature,
                SearchOptions.AutoFeature => null,
                _ => FeatureCatalog.All[Feature],
            },
            Radius = Radius ?? basis.Radius,
            Metric = Metric is null ? basis.Metric : MetricCatalog.All[Metric],
            Optimizer = Optimizer is null ? basis.Optimizer : SearchOptions.Optimizers[Optimizer],
            Interpolation = Interpolation is null ? basis.Interpolation : SearchOptions.Interpolations[Interpolation],
            Sampling = Sampling ?? basis.Sampling,
            Effort = Effort is null ? basis.Effort : Core.Optimisation.Effort.All[Effort],
            MaxRotation = MaxRotation ?? basis.MaxRotation,
            MaxShift = MaxShift ?? basis.MaxShift,
            AllowReflection = AllowReflection || basis.AllowReflection,
            AsPublished = AsPublished || basis.AsPublished,
            Seed = Seed ?? basis.Seed,
        };
    }
}
