using MedReg.Core.Geometry;
using MedReg.Core.Methods;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Options;
using Api = MedReg.Protos.Jobs.V1;

namespace MedReg.Master.Jobs;

/// <summary>Between a request and its message in the public API.</summary>
internal static class JobSpecs
{
    private const int LongestName = 1024;

    public static IEnumerable<Api.Input> Inputs(this Api.JobSpec spec) =>
        new[] { spec.Fixed, spec.Moving, spec.FixedMask, spec.MovingMask, spec.Prior }.OfType<Api.Input>();

    public static string Label(this Api.JobSpec spec) =>
        spec.Name != "" ? spec.Name : $"{Path.GetFileName(spec.Moving.Name)} to {Path.GetFileName(spec.Fixed.Name)}";

    public static Api.Options ToApi(RegisterRequest request, Affine? initial)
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
            AllowReflection = given.AllowReflection,
            OnlyTransform = request.OnlyTransform,
            Initial = { initial?.ToRows() ?? [] },
        };
        if (given.Preset is { } preset)
            options.Preset = preset;
        if (given.Interpolation is { } interpolation)
            options.Interpolation = interpolation;
        if (given.Sampling is { } sampling)
            options.Sampling = sampling;
        if (given.Radius is { } radius)
            options.Radius = radius;
        if (given.MaxRotation is { } degrees)
            options.MaxRotation = degrees;
        if (given.MaxShift is { } shift)
            options.MaxShift = shift;
        if (request.Fixed.Choice.Channel is { } channel)
            options.Channel = channel;
        return options;
    }

    /// <summary>Throws on anything that could be known to be wrong without reading the files.</summary>
    /// <param name="spec">From a client.</param>
    /// <param name="pathOf">Where an upload is stored.</param>
    public static RegisterRequest ToRequest(this Api.JobSpec spec, Func<string, string> pathOf)
    {
        if (spec.Fixed is null || spec.Moving is null)
            throw new BadInputException("a job needs a fixed and a moving input");
        if (
            spec.Inputs()
                .Select(input => input.Name)
                .Append(spec.Name)
                .Append(spec.RequestId)
                .Any(name => name.Length > LongestName || name.Any(char.IsControl))
        )
            throw new BadInputException($"a name may have {LongestName} characters, and no control characters");
        var given = spec.Options ?? new();
        if (given.Initial.Count > 0 && (given.Initial.Count != 12 || !Affine.FromRows([.. given.Initial]).IsInvertible))
            throw new BadInputException("the initial pose must be 12 numbers that make an invertible matrix");
        if (given.HasChannel && !ImageChoice.Channels.Contains(given.Channel))
            throw new BadInputException($"the channel must be one of {string.Join(", ", ImageChoice.Channels)}");

        ImageChoice Choice(Api.Input input, string prefix) =>
            new()
            {
                Volume = input.HasVolume ? input.Volume : null,
                Channel = given.HasChannel ? given.Channel : null,
                FlagPrefix = prefix,
                SelfContained = true,
            };
        ImageSource? Mask(Api.Input? input) => input is null ? null : new(pathOf(input.Sha256), new() { SelfContained = true });
        var fixedImage = new ImageSource(pathOf(spec.Fixed.Sha256), Choice(spec.Fixed, RegisterRequest.FixedPrefix));
        var movingImage = new ImageSource(pathOf(spec.Moving.Sha256), Choice(spec.Moving, RegisterRequest.MovingPrefix));
        return new(fixedImage, movingImage, OptionsOf(given))
        {
            FixedMask = Mask(spec.FixedMask),
            MovingMask = Mask(spec.MovingMask),
            Prior = spec.Prior is null ? null : pathOf(spec.Prior.Sha256),
            InitialPose = given.Initial.Count > 0 ? Affine.FromRows([.. given.Initial]) : null,
            OnlyTransform = given.OnlyTransform,
            Thumbnail = true,
            ShownNames =
            [
                .. spec.Inputs().Select(input => (pathOf(input.Sha256), input.Name == "" ? input.Sha256[..12] : input.Name)),
            ],
        };
    }

    private static SearchOptions OptionsOf(Api.Options given)
    {
        var named = new GivenOptions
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
            Radius = given.HasRadius ? given.Radius : null,
            MaxRotation = given.HasMaxRotation ? given.MaxRotation : null,
            MaxShift = given.HasMaxShift ? given.MaxShift : null,
            AllowReflection = given.AllowReflection,
        };
        var options = named.Over(new());
        OptionRules.Check(options);
        return options;
    }
}
