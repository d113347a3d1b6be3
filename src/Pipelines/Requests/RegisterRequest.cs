using MedReg.Core.Geometry;
using MedReg.Core.Methods;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Options;
using MedReg.Pipelines.Results;
using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Requests;

/// <summary>One registration of two images.</summary>
internal sealed record RegisterRequest(InputSource Fixed, InputSource Moving, SearchOptions Options) : JobRequest(Options)
{
    public const string Kind = "register";

    public const string FixedPrefix = "--fixed-",
        MovingPrefix = "--moving-";

    public RegisterRequest(string fixedPath, string movingPath)
        : this(new(fixedPath, new() { FlagPrefix = FixedPrefix }), new(movingPath, new() { FlagPrefix = MovingPrefix }), new())
    { }

    public InputSource? FixedMask { get; init; }

    public InputSource? MovingMask { get; init; }

    public InputSource? Prior { get; init; }

    /// <summary>Leaves out the resampled image and the report.</summary>
    public bool OnlyTransform { get; init; }

    /// <summary>Adds a small picture for pages that show many results.</summary>
    public bool Thumbnail { get; init; }

    public override JobRequest WithInputs(Func<InputSource, InputRole, InputSource> replace)
    {
        var role = Options.Preset == Preset.Retina ? InputRole.Fundus : InputRole.Image;
        return this with
        {
            Fixed = replace(Fixed, role),
            Moving = replace(Moving, role),
            FixedMask = FixedMask is null ? null : replace(FixedMask, InputRole.Image),
            MovingMask = MovingMask is null ? null : replace(MovingMask, InputRole.Image),
            Prior = Prior is null ? null : replace(Prior, InputRole.Prior),
        };
    }

    public override JobRequest WithInitialRead()
    {
        // The conventions depend on the grids alone, so nothing is hashed.
        TransformFrames Frames()
        {
            var fixedFile = Fixed.Open(channel: null);
            var movingFile = Moving.Open(channel: null);
            return new(
                fixedFile.RecordAs(Fixed.Path, sha256: ""),
                movingFile.RecordAs(Moving.Path, sha256: ""),
                fixedFile.Grid.Dimensions
            );
        }
        return this with { Initial = Initial?.Read(Frames) };
    }

    public override void Check() => OptionRules.Check(Options);

    public override IJob<JobSummary> ToJob(string folder) =>
        new RegisterJob(this with { Thumbnail = true }, folder).Select(JobSummary.Of);

    protected override bool IsAnsweredBy(StoredOutputs stored) =>
        stored.Results is [var result]
        && (OnlyTransform || stored.Names.Contains(ResultFolder.ReportName))
        && IsOf(result.Fixed, Fixed)
        && IsOf(result.Moving, Moving)
        && IsOf(result.FixedMask, FixedMask)
        && IsOf(result.MovingMask, MovingMask)
        && result.Prior?.Sha256 == Prior?.Sha256()
        && (Initial?.Name is null || Initial.Read(() => TransformFrames.Of(result)).Map == Affine.FromMatrix(result.Initial));

    protected override CommandWords Words()
    {
        var named = OptionsRecord.Of(Options);
        return new CommandWords(Kind, [Fixed, Moving])
            .Add("--preset", named.Preset)
            .Add("--transform", named.Transform)
            .Add("--smoothness", named.Smoothness)
            .Add("--feature", named.Feature)
            .Add("--radius", named.Radius)
            .Add("--metric", named.Metric)
            .Add("--optimizer", named.Optimizer)
            .Add("--interpolation", named.Interpolation)
            .Add("--sampling", named.Sampling)
            .Add("--prior", Prior?.Path)
            .AddScope(named)
            .Add("--fixed-mask", FixedMask?.Path)
            .Add("--moving-mask", MovingMask?.Path)
            .Add("--initial", Initial?.Name)
            .Add("--initial-format", Initial?.Format)
            .Add("--channel", Fixed.Choice.Channel)
            .Add(FixedPrefix + "volume", Fixed.Choice.Volume)
            .Add(FixedPrefix + "series", Fixed.Choice.Series)
            .Add(MovingPrefix + "volume", Moving.Choice.Volume)
            .Add(MovingPrefix + "series", Moving.Choice.Series)
            .AddSwitch("--as-published", Options.AsPublished)
            .AddSwitch("--allow-reflection", Options.AllowReflection);
    }
}
