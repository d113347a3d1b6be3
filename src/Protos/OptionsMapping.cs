using MedReg.Core.Geometry;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Options;
using MedReg.Pipelines.Requests;
using Api = MedReg.Protos.Jobs.V1;

namespace MedReg.Protos;

/// <summary>A request's options, channel and initial pose, to and from their message.</summary>
internal static class OptionsMapping
{
    public static Api.Options ToOptionsMessage(this JobRequest request)
    {
        var given = OptionsRecord.Of(request.Options);
        var options = new Api.Options
        {
            Transform = given.Transform,
            Feature = given.Feature,
            Metric = given.Metric,
            Optimizer = given.Optimizer,
            Effort = given.Effort,
            Seed = given.Seed,
            AsPublished = given.AsPublished,
            AllowReflection = given.AllowReflection,
        };
        if (given.Preset is { } preset)
            options.Preset = preset;
        if (given.Interpolation is { } interpolation)
            options.Interpolation = interpolation;
        if (given.Sampling is { } sampling)
            options.Sampling = sampling;
        if (given.Smoothness is { } smoothness)
            options.Smoothness = smoothness;
        if (given.Radius is { } radius)
            options.Radius = radius;
        if (given.MaxRotation is { } degrees)
            options.MaxRotation = degrees;
        if (given.MaxShift is { } shift)
            options.MaxShift = shift;
        if (request.Inputs()[0].Source.Choice.Channel is { } channel)
            options.Channel = channel;
        if (request.Initial is not { } initial)
            return options;
        if (initial is { Map: null, Path: not null })
            throw new InvalidOperationException("The initial pose has not been read.");
        options.Initial.AddRange(initial.Map?.ToRows() ?? []);
        options.InitialFile = new()
        {
            Name = initial.Path ?? "",
            Format = initial.Format ?? "",
            Warning = initial.Warning ?? "",
        };
        return options;
    }

    public static GivenOptions ToGiven(this Api.Options given) =>
        new()
        {
            Preset = given.HasPreset ? given.Preset : null,
            Transform = given.HasTransform ? given.Transform : null,
            Feature = given.HasFeature ? given.Feature : null,
            Metric = given.HasMetric ? given.Metric : null,
            Optimizer = given.HasOptimizer ? given.Optimizer : null,
            Effort = given.HasEffort ? given.Effort : null,
            Seed = given.HasSeed ? given.Seed : null,
            Interpolation = given.HasInterpolation ? given.Interpolation : null,
            Sampling = given.HasSampling ? given.Sampling : null,
            Smoothness = given.HasSmoothness ? given.Smoothness : null,
            Radius = given.HasRadius ? given.Radius : null,
            MaxRotation = given.HasMaxRotation ? given.MaxRotation : null,
            MaxShift = given.HasMaxShift ? given.MaxShift : null,
            AsPublished = given.AsPublished,
            AllowReflection = given.AllowReflection,
        };

    public static string? ToChannel(this Api.Options given)
    {
        if (given.HasChannel && !ImageChoice.Channels.Contains(given.Channel))
            throw new BadInputException($"the channel must be one of {string.Join(", ", ImageChoice.Channels)}");
        return given.HasChannel ? given.Channel : null;
    }

    public static StartingPose? ToInitial(this Api.Options given)
    {
        static string? UnlessEmpty(string? text) => text == "" ? null : text;
        if (given.Initial.Count == 0)
            return UnlessEmpty(given.InitialFile?.Format) is { } format ? new(Path: null, format) : null;
        if (given.Initial.Count != 12 || !Affine.FromRows([.. given.Initial]).IsInvertible)
            throw new BadInputException("the initial pose must be 12 numbers that make an invertible matrix");
        return new(UnlessEmpty(given.InitialFile?.Name), UnlessEmpty(given.InitialFile?.Format))
        {
            Map = Affine.FromRows([.. given.Initial]),
            Warning = UnlessEmpty(given.InitialFile?.Warning),
        };
    }
}
