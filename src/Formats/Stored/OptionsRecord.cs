using System.Text.Json.Serialization;
using MedReg.Core.Methods;
using MedReg.Core.Metrics;

namespace MedReg.Formats.Stored;

/// <summary>The stored form of <see cref="SearchOptions"/>: each choice under the name that users give it.</summary>
internal sealed record OptionsRecord
{
    public string? Preset { get; init; }

    public required string Transform { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Smoothness { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? FieldMeasure { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? FieldSpacing { get; init; }

    public required string Feature { get; init; }

    public double? Radius { get; init; }

    public required string Metric { get; init; }

    public required string Optimizer { get; init; }

    public string? Interpolation { get; init; }

    public double? Sampling { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool AsPublished { get; init; }

    public required string Effort { get; init; }

    public double? MaxRotation { get; init; }

    public double? MaxShift { get; init; }

    public bool AllowReflection { get; init; }

    public long Seed { get; init; }

    public static OptionsRecord Of(SearchOptions options) =>
        new()
        {
            Preset = options.Preset is { } preset ? SearchOptions.Presets.NameOf(preset) : null,
            Transform = options.TransformName,
            Smoothness = options.Smoothness,
            FieldMeasure = options.FieldMeasure is { } measure ? SearchOptions.FieldMeasures.NameOf(measure) : null,
            FieldSpacing = options.FieldSpacing,
            Feature = options.FeatureName,
            Radius = options.Radius,
            Metric = MetricCatalog.All.NameOf(options.Metric),
            Optimizer = SearchOptions.Optimizers.NameOf(options.Optimizer),
            Interpolation = options.Interpolation is { } kind ? SearchOptions.Interpolations.NameOf(kind) : null,
            Sampling = options.Sampling,
            AsPublished = options.AsPublished,
            Effort = Core.Optimisation.Effort.All.NameOf(options.Effort),
            MaxRotation = options.MaxRotation,
            MaxShift = options.MaxShift,
            AllowReflection = options.AllowReflection,
            Seed = options.Seed,
        };
}
