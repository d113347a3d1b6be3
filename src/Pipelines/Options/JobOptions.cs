using MedReg.Core.Features;
using MedReg.Core.Methods;
using MedReg.Core.Methods.Deformable;
using MedReg.Core.Methods.Points;
using MedReg.Core.Metrics;
using MedReg.Core.Optimisation;
using MedReg.Formats.Images;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Requests;
using static MedReg.Pipelines.Options.JobSet;
using static MedReg.Pipelines.Options.OptionBuilders;
using ClassicPlan = MedReg.Core.Methods.Classic.ClassicPlan;

namespace MedReg.Pipelines.Options;

/// <summary>
/// Every option of every kind of job. They are applied and recorded in this order, which stored series and templates depend on.
/// A new option must be unset by default, so that the commands recorded in earlier results still match.
/// </summary>
internal static class JobOptions
{
    private static readonly (double, double) Positive = (double.Epsilon, double.MaxValue);

    public static readonly JobOption[] All =
    [
        Choice("preset", SearchOptions.Presets, o => o.Preset, (o, v) => o.WithPreset(v)) with
        {
            Jobs = Register | Probe,
            Help = "The settings of a published method. Other options override them.",
        },
        Search<string>("transform", o => o.TransformName, (o, v) => o.WithTransform(v)) with
        {
            Jobs = Every & ~(Projection | Probe),
            Help = "The transform model.",
            Choices = job =>
                job switch
                {
                    Match => ["rigid", "similarity", "affine"],
                    Mosaic => ["affine", "quadratic"],
                    Realign => ["translation", "rigid", "similarity", "affine", SearchOptions.DeformableName],
                    Template => ["rigid", "affine", SearchOptions.DeformableName],
                    Sections => ["rigid", "similarity", "affine", SearchOptions.DeformableName],
                    Projection => ["rigid"],
                    _ => SearchOptions.TransformNames,
                },
        },
        Search<double>("smoothness", o => o.Smoothness, (o, v) => o with { Smoothness = v }) with
        {
            Jobs = Register | Realign | Template | Sections,
            ValueName = "FACTOR",
            Help = "For deformable: above 1 gives a stiffer field, and below 1 a freer one.",
            Default = "1",
            Range = (Elasticity.LeastSmoothness, Elasticity.GreatestSmoothness),
        },
        Choice("field-measure", SearchOptions.FieldMeasures, o => o.FieldMeasure, (o, v) => o with { FieldMeasure = v }) with
        {
            Jobs = Register | Realign | Template | Sections,
            Help = "For deformable: the measure of the descent. Local correlation needs one contrast.",
            Default = "chosen by evidence",
        },
        Search<double>("field-spacing", o => o.FieldSpacing, (o, v) => o with { FieldSpacing = v }) with
        {
            Jobs = Register,
            ValueName = "MM",
            Help = "For deformable, on a large image: refine the field only down to nodes this far apart.",
            Default = "two voxels",
            Range = (1e-6, 1e6),
        },
        Search<string>("feature", o => o.FeatureName, (o, v) => o.WithFeature(v)) with
        {
            Jobs = Register | Probe,
            Group = OptionGroup.Similarity,
            Help = "What is compared at each voxel.",
            Choices = _ => [SearchOptions.AutoFeature, .. FeatureCatalog.All.Names],
            Unused = r =>
                r.Options.Feature is { IsLocal: true } && ClassicPlan.IsWanted(r.Options) && r.Kind.Job != Probe
                    ? "is replaced by intensity in a classic method, whose histogram has no regions"
                    : null,
        },
        Search<double>("radius", o => o.Radius, (o, v) => o with { Radius = v }) with
        {
            Jobs = Register | Probe,
            Group = OptionGroup.Similarity,
            ValueName = "MM",
            Help = "The neighbourhood radius of the features edgeness, neighbours and vessels.",
            Default = "two to three voxels of each level",
            Range = Positive,
            Unused = r =>
                r.Options is { FeatureName: "edgeness" or "neighbours" or "vessels" } or { Feature: null, Preset: Preset.Retina }
                    ? null
                    : "has no effect without --feature edgeness, neighbours or vessels",
        },
        Choice("metric", MetricCatalog.All, o => o.Metric, (o, v) => o with { Metric = v }) with
        {
            Jobs = Register | Probe | Projection,
            Group = OptionGroup.Similarity,
            Help = "The similarity measure. kld and ml use a prior, which register-2d3d learns from the pair.",
            Choices = job => job == Projection ? ["mi", "kld"] : MetricCatalog.All.Names,
            Unused = r =>
                r is { Kind.Job: Register, Options: { Optimizer: OptimizerKind.Genetic } o }
                && (o.Metric.NeedsPrior() || o.Feature is null || o.Preset == Preset.Retina)
                    ? "only refines the pose: the global search ranks poses by mutual information"
                    : null,
        },
        Choice("optimizer", SearchOptions.Optimizers, o => o.Optimizer, (o, v) => o with { Optimizer = v }) with
        {
            Jobs = Register | Projection,
            Group = OptionGroup.Classic,
            Help = "The global genetic search, or a local optimiser that starts at the initial pose.",
            Choices = job => job == Projection ? ["genetic", "powell"] : SearchOptions.Optimizers.Names,
        },
        Choice("interpolation", SearchOptions.Interpolations, o => o.Interpolation, (o, v) => o with { Interpolation = v }) with
        {
            Jobs = Register | Probe,
            Group = OptionGroup.Classic,
            Help = "Refine on Maes et al.'s grid histogram, with this interpolation.",
        },
        Search<double>("sampling", o => o.Sampling, (o, v) => o with { Sampling = v }) with
        {
            Jobs = Register | Probe,
            Group = OptionGroup.Classic,
            ValueName = "VOXELS",
            Help = "The grid histogram's step: above 1 subsamples, below 1 supersamples.",
            Range = (0.1, 100),
        },
        InRequest<RegisterRequest, InputSource>("prior", r => r.Prior, (r, v) => r with { Prior = v }) with
        {
            Jobs = Register | Probe,
            Group = OptionGroup.Similarity,
            Help = "The expected joint distribution for kld and ml, from 'medreg learn'.",
        },
        Points<string>(
            "method",
            m => MatchOptions.Methods.NameOf(m.Method),
            (m, v) => m with { Method = MatchOptions.Methods[v] }
        ) with
        {
            Help = "The method that refines the match.",
            Choices = _ => MatchOptions.Methods.Names,
        },
        Points<bool>("local", m => m.Local, (m, v) => m with { Local = v }) with
        {
            Group = OptionGroup.Search,
            Help = "Leave out the genetic search, and start from the given pose and the matched centroids.",
        },
        Points<double>("kappa", m => m.Kappa, (m, v) => m with { Kappa = v }) with
        {
            Group = OptionGroup.Similarity,
            ValueName = "K",
            Help = "The weight of the mutual-information prior.",
            Range = (0, MatchOptions.GreatestKappa),
            Unused = WithoutKappa,
        },
        Points<double>("final-kappa", m => m.FinalKappa, (m, v) => m with { FinalKappa = v }) with
        {
            Group = OptionGroup.Similarity,
            ValueName = "K",
            Help = "Anneal that weight to this value.",
            Range = (0, MatchOptions.GreatestKappa),
            Unused = WithoutKappa,
        },
        InRequest<MatchRequest, long>("edge-points", r => (long)r.EdgePoints, (r, v) => r with { EdgePoints = (int)v }) with
        {
            Jobs = Match,
            Group = OptionGroup.Inputs,
            Help = "The number of points that a picture's edges are clustered to.",
            Range = (PointInput.LeastEdgePoints, int.MaxValue),
            Unused = r => r.Positional.Any(set => set.IsImage) ? null : "has no effect on point lists",
        },
        InRequest<ProjectionRequest, InputSource>("geometry", r => r.Geometry, (r, v) => r with { Geometry = v }) with
        {
            Jobs = Projection,
            Help = "The C-arm's distances and angles, as JSON.",
            IsRequired = true,
        },
        InRequest<JobRequest, string>("channel", r => r.Positional[0].Choice.Channel, (r, v) => r.WithChannel(v)) with
        {
            Jobs = Every & ~(Match | Projection),
            Group = OptionGroup.Inputs,
            Help = "The channel of colour pictures.",
            Default = "grey, or green for a retina",
            Choices = _ => ImageChoice.Channels,
        },
        Search<string>("effort", o => Effort.All.NameOf(o.Effort), (o, v) => o with { Effort = Effort.All[v] }) with
        {
            Jobs = Every & ~Probe,
            Help = "The size of the global search.",
            Choices = _ => Effort.All.Names,
            Unused = r =>
                r is { Options.AsPublished: true } or MatchRequest { Match.Local: true }
                || r is ProjectionRequest { Options.Optimizer: not OptimizerKind.Genetic }
                    ? "has no effect without the global search"
                    : null,
        },
        Search<long>("seed", o => o.Seed, (o, v) => o with { Seed = v }) with
        {
            Jobs = Every,
            Group = OptionGroup.Search,
            Help = "The same inputs, options and seed give the same bits.",
        },
        Search<double>("max-rotation", o => o.MaxRotation, (o, v) => o with { MaxRotation = v }) with
        {
            Jobs = Every & ~(Probe | Sections),
            Group = OptionGroup.Search,
            ValueName = "DEG",
            Help = "The greatest rotation from the initial pose.",
            Default = "no limit",
            Range = (0, 180),
            Unused = r => r.Options.Transform.Rotates ? null : "has no effect on a translation",
        },
        Search<double>("max-shift", o => o.MaxShift, (o, v) => o with { MaxShift = v }) with
        {
            Jobs = Every & ~(Probe | Sections),
            Group = OptionGroup.Search,
            ValueName = "MM",
            Help = "The greatest shift from the initial pose.",
            Default = "no limit",
            Range = (0, double.MaxValue),
        },
        Mask("fixed", r => r.FixedMask, (r, v) => r with { FixedMask = v }),
        Mask("moving", r => r.MovingMask, (r, v) => r with { MovingMask = v }),
        InRequest<JobRequest, InputSource>(
            "initial",
            r => r.Initial?.Name is { } name ? new InputSource(name) : null,
            (r, v) => r with { Initial = new(v.Path, r.Initial?.Format) }
        ) with
        {
            Jobs = Register | Probe | Projection,
            Group = OptionGroup.Search,
            Help =
                "The initial pose: a result.json, or for two images also a transform of ITK, ANTs, elastix, FSL, NiftyReg, "
                + "MRtrix, FreeSurfer or AFNI.",
            Default = "the headers' pose",
            PartOfMessage = "initial",
        },
        InRequest<JobRequest, string>(
            "initial-format",
            r => r.Initial?.Format,
            (r, v) => r with { Initial = new(r.Initial?.Path, v) }
        ) with
        {
            Jobs = Register | Probe,
            Group = OptionGroup.Search,
            Help = "The tool whose convention that file follows, if it is a bare matrix.",
            Choices = _ => TransformFile.BareFormats,
            PartOfMessage = "options.initialFile.format",
            Unused = r => r.Initial?.Name is null ? "has no effect without --initial" : null,
        },
        .. Parts("fixed", r => r.Fixed.Choice, (r, part) => r with { Fixed = r.Fixed with { Choice = part } }),
        .. Parts("moving", r => r.Moving.Choice, (r, part) => r with { Moving = r.Moving with { Choice = part } }),
        SideSpacing("fixed", r => r.Fixed, (r, image) => r with { Fixed = image }),
        SideSpacing("moving", r => r.Moving, (r, image) => r with { Moving = image }),
        Search<bool>("as-published", o => o.AsPublished, (o, v) => o with { AsPublished = v }) with
        {
            Jobs = Register | Projection,
            Group = OptionGroup.Classic,
            Help = "Run a classic method as its paper does: from one start, with no global search.",
        },
        Search<bool>("allow-reflection", o => o.AllowReflection, (o, v) => o with { AllowReflection = v }) with
        {
            Jobs = Register,
            Group = OptionGroup.Search,
            Help = "Search mirror images too.",
        },
        InRequest<RealignRequest, InputSource>("reference", r => r.Reference, (r, v) => r.WithReference(v)) with
        {
            Jobs = Realign,
            ValueName = "N|FILE",
            Help = "What a series is aligned to: one of its volumes, from 0, or another image.",
            Default = "a robust mean",
        },
        InRequest<RealignRequest, long>(
            "reference-volume",
            r => (long?)r.ReferenceVolume,
            (r, v) => r with { ReferenceVolume = (int)v, Reference = null }
        ) with
        {
            Jobs = Realign,
            Flag = "--reference",
            Help = "The volume that a series is aligned to, from 0.",
            Range = (0, int.MaxValue),
        },
        InRequest<RealignRequest, InputSource>("bvecs", r => r.Gradients, (r, v) => r with { Gradients = v }) with
        {
            Jobs = Realign,
            Group = OptionGroup.Inputs,
            Help = "Diffusion directions, to be rotated with their volumes.",
        },
        InRequest<JobRequest, bool>("only-transform", r => r.OnlyTransform, (r, v) => r with { OnlyTransform = v }) with
        {
            Jobs = Register | Realign | Sections,
            Help = "Write no resampled image and no report.",
        },
        InRequest<TemplateRequest, long>("rounds", r => (long)r.Rounds, (r, v) => r with { Rounds = (int)v }) with
        {
            Jobs = Template,
            Help = "How often a template is averaged with the final transform model.",
            Range = (1, TemplateRequest.MostRounds),
        },
        Spacing<SectionsRequest>("spacing", r => r.Spacing, (r, v) => r with { Spacing = v }) with
        {
            Jobs = Sections,
            Help = "The pixel size of sections that state none: one number, or X,Y.",
            Default = "the scale is searched",
        },
        Spacing<SectionsRequest>("volume-spacing", r => r.VolumeSpacing, (r, v) => r with { VolumeSpacing = v }) with
        {
            Jobs = Sections,
            Help = "The voxel size of a TIFF volume that states none: one number, or X,Y,Z.",
            Default = "that of --spacing",
        },
    ];

    public static IEnumerable<JobOption> Of(JobKind kind) => All.Where(option => option.Serves(kind));

    private static string? WithoutKappa(JobRequest request) =>
        request is MatchRequest { Match: { Local: true, Method: not PointMethod.MutualInformation } }
            ? "has no effect with --local, unless the method is mi"
            : null;

    private static JobOption Mask(
        string side,
        Func<RegisterRequest, object?> get,
        Func<RegisterRequest, InputSource, JobRequest> set
    ) =>
        InRequest($"{side}-mask", get, set) with
        {
            Jobs = Register | Probe,
            Group = OptionGroup.Inputs,
            Help = $"Use the {side} image only where this image is above zero. It may lie on any grid.",
        };

    private static JobOption SideSpacing(
        string side,
        Func<RegisterRequest, InputSource> get,
        Func<RegisterRequest, InputSource, JobRequest> set
    ) =>
        Spacing<RegisterRequest>(
            $"{side}-spacing",
            r => get(r).Choice.Spacing,
            (r, v) => set(r, get(r) with { Choice = get(r).Choice with { Spacing = v } })
        ) with
        {
            Jobs = Register | Probe,
            Help =
                $"The pixel size of a {side} picture or TIFF stack that states none: one number, or one for each axis, as X,Y,Z.",
        };

    /// <summary>The options that select a part of one side's file.</summary>
    private static IEnumerable<JobOption> Parts(
        string side,
        Func<RegisterRequest, ImageChoice> get,
        Func<RegisterRequest, ImageChoice, JobRequest> set
    ) =>
        new[]
        {
            InRequest<RegisterRequest, long>(
                $"{side}-volume",
                r => (long?)get(r).Volume,
                (r, v) => set(r, get(r) with { Volume = (int)v })
            ) with
            {
                Help = ImageChoice.VolumeHelp,
                Range = (0, int.MaxValue),
            },
            InRequest<RegisterRequest, string>(
                $"{side}-series",
                r => get(r).Series,
                (r, v) => set(r, get(r) with { Series = v })
            ) with
            {
                Help = ImageChoice.SeriesHelp,
            },
        }.Select(option =>
            option with
            {
                Jobs = Register | Probe,
                Group = OptionGroup.Inputs,
                PartOfMessage = option.Name.Replace('-', '.'),
            }
        );
}
