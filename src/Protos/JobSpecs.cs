using MedReg.Core.Methods.Points;
using MedReg.Core.Methods.Projection;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Requests;
using Api = MedReg.Protos.Jobs.V1;

namespace MedReg.Protos;

/// <summary>Between a request and its message in the public API.</summary>
internal static class JobSpecs
{
    public static IEnumerable<Api.Input> Inputs(this Api.JobSpec spec)
    {
        Api.Input?[] inputs =
        [
            spec.Match?.Fixed,
            .. spec.Match?.Moving ?? [],
            .. spec.Mosaic?.Views ?? [],
            spec.Projection?.Picture,
            spec.Projection?.Volume,
            spec.Projection?.Geometry,
            .. spec.Realign?.Images ?? [],
            spec.Realign?.Reference,
            spec.Realign?.Bvecs,
            .. spec.Template?.Images ?? [],
            spec.Fixed,
            spec.Moving,
            spec.FixedMask,
            spec.MovingMask,
            spec.Prior,
        ];
        return inputs.OfType<Api.Input>();
    }

    public static string Label(this Api.JobSpec spec)
    {
        string[] names = [.. spec.Inputs().Take(2).Select(input => Path.GetFileName(input.Path == "" ? input.Name : input.Path))];
        if (spec.Name == "" && names.Length > 0 && (spec.Realign is not null || spec.Template is not null))
            return spec.Template is null
                ? $"realign {names[0]}"
                : $"template of {names[0]} and {spec.Template.Images.Count - 1} more";
        if (spec.Name != "" || names.Length < 2)
            return spec.Name;
        return spec.Mosaic is null ? $"{names[1]} to {names[0]}" : $"mosaic of {names[0]} and {spec.Mosaic.Views.Count - 1} more";
    }

    /// <summary>An input that its reader opens by itself.</summary>
    public static Api.Input ByPath(InputSource source)
    {
        var input = new Api.Input { Path = source.Path };
        if (source.Choice.Volume is { } volume)
            input.Volume = volume;
        if (source.Choice.Series is { } series)
            input.Series = series;
        return input;
    }

    /// <summary>The request's initial pose must have been read.</summary>
    public static Api.JobSpec ToSpec(this JobRequest request, Func<InputSource, Api.Input> describe)
    {
        Api.Input? DescribeAny(InputSource? source) => source is null ? null : describe(source);
        var spec = new Api.JobSpec { Options = request.ToOptionsMessage() };
        switch (request)
        {
            case RegisterRequest pair:
                spec.Fixed = describe(pair.Fixed);
                spec.Moving = describe(pair.Moving);
                spec.FixedMask = DescribeAny(pair.FixedMask);
                spec.MovingMask = DescribeAny(pair.MovingMask);
                spec.Prior = DescribeAny(pair.Prior);
                spec.Options.OnlyTransform = pair.OnlyTransform;
                break;
            case MatchRequest sets:
                var match = MatchOptionsRecord.Of(sets.Match);
                spec.Match = new()
                {
                    Fixed = describe(sets.Fixed),
                    Moving = { sets.Moving.Select(describe) },
                    Method = match.Method,
                    Local = match.Local,
                    Kappa = match.Kappa,
                    EdgePoints = sets.EdgePoints,
                };
                if (match.FinalKappa is { } finalKappa)
                    spec.Match.FinalKappa = finalKappa;
                break;
            case MosaicRequest mosaic:
                spec.Mosaic = new() { Views = { mosaic.Views.Select(describe) } };
                break;
            case RealignRequest series:
                spec.Realign = new()
                {
                    Images = { series.Images.Select(describe) },
                    Reference = DescribeAny(series.Reference),
                    Bvecs = DescribeAny(series.Gradients),
                };
                if (series.ReferenceVolume is { } volume)
                    spec.Realign.ReferenceVolume = volume;
                spec.Options.OnlyTransform = series.OnlyTransform;
                break;
            case MotionRequest run:
                spec.Realign = new()
                {
                    Images = { run.Volumes.Select(describe) },
                    Reference = describe(run.Reference),
                    Part = true,
                };
                break;
            case TemplateRequest subjects:
                spec.Template = new() { Images = { subjects.Images.Select(describe) }, Rounds = subjects.Rounds };
                break;
            case ProjectionRequest view:
                spec.Projection = new()
                {
                    Picture = describe(view.Picture),
                    Volume = describe(view.Volume),
                    Geometry = describe(view.Geometry),
                };
                break;
        }
        return spec;
    }

    /// <summary>Throws on anything that could be known to be wrong without reading the files.</summary>
    /// <param name="spec">From a client or a master.</param>
    /// <param name="locate">Is given an input, and the part of it that is wanted.</param>
    public static JobRequest ToRequest(this Api.JobSpec spec, Func<Api.Input, ImageChoice, InputSource> locate)
    {
        var given = spec.Options ?? new();
        string? channel = given.ToChannel();
        InputSource Source(Api.Input? input, string? wantedChannel = null, string? prefix = null) =>
            locate(
                input
                    ?? throw new BadInputException(
                        spec.KindCase == 0 ? "a job needs a fixed and a moving input" : "the job lacks an input"
                    ),
                new()
                {
                    Volume = input.HasVolume ? input.Volume : null,
                    Series = input.HasSeries ? input.Series : null,
                    Channel = wantedChannel,
                    FlagPrefix = prefix,
                }
            );
        InputSource? Optional(Api.Input? input) => input is null ? null : Source(input);
        if (spec.KindCase != 0 && (spec.Fixed ?? spec.Moving ?? spec.FixedMask ?? spec.MovingMask ?? spec.Prior) is not null)
            throw new BadInputException("any kind of job but a registration has only the inputs of its own message");
        if (spec.KindCase != 0 && spec is { Projection: null, Realign: null or { Part: false } } && given.Initial.Count > 0)
            throw new BadInputException("a match, a mosaic, a series or a template takes no initial pose");
        InputSource[] Sources(IEnumerable<Api.Input> inputs) => [.. inputs.Select(input => Source(input, channel))];
        var named = given.ToGiven();
        JobRequest request = spec switch
        {
            { Match: { } sets } => new MatchRequest(
                Source(sets.Fixed),
                [.. sets.Moving.Select(set => Source(set))],
                named.Over(new()),
                MatchOptionsOf(sets)
            )
            {
                EdgePoints = sets.HasEdgePoints ? sets.EdgePoints : PointInput.DefaultEdgePoints,
            },
            { Mosaic: { } mosaic } => new MosaicRequest(Sources(mosaic.Views), named.Over(MosaicRequest.Defaults)),
            { Realign: { Part: true } run } => new MotionRequest(Source(run.Reference), Sources(run.Images), named.Over(new())),
            { Realign: { } series } => new RealignRequest(Sources(series.Images), named.Over(new()))
            {
                Reference = series.Reference is null ? null : Source(series.Reference, channel),
                ReferenceVolume = series.HasReferenceVolume ? series.ReferenceVolume : null,
                Gradients = Optional(series.Bvecs),
                OnlyTransform = given.OnlyTransform,
            },
            { Template: { } subjects } => new TemplateRequest(Sources(subjects.Images), named.Over(TemplateRequest.Defaults))
            {
                Rounds = subjects.HasRounds ? subjects.Rounds : TemplateRequest.DefaultRounds,
            },
            { Projection: { } view } => new ProjectionRequest(
                Source(view.Picture),
                Source(view.Volume),
                Source(view.Geometry),
                named.Over(ProjectionPlan.Defaults)
            ),
            _ => new RegisterRequest(
                Source(spec.Fixed, channel, RegisterRequest.FixedPrefix),
                Source(spec.Moving, channel, RegisterRequest.MovingPrefix),
                named.Over(new())
            )
            {
                FixedMask = Optional(spec.FixedMask),
                MovingMask = Optional(spec.MovingMask),
                Prior = Optional(spec.Prior),
                OnlyTransform = given.OnlyTransform,
            },
        };
        request.Check();
        return request with { Initial = given.ToInitial() };
    }

    private static MatchOptions MatchOptionsOf(Api.Match sets)
    {
        var defaults = new MatchOptions();
        return new(
            sets.HasMethod ? MatchOptions.Methods[sets.Method] : defaults.Method,
            sets.Local,
            sets.HasKappa ? sets.Kappa : defaults.Kappa,
            sets.HasFinalKappa ? sets.FinalKappa : null
        );
    }
}
