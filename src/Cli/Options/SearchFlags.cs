using System.CommandLine;
using MedReg.Core.Features;
using MedReg.Core.Methods;
using MedReg.Core.Metrics;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Requests;

namespace MedReg.Cli.Options;

/// <summary>The options that describe one registration, wherever it runs.</summary>
internal sealed class SearchFlags(Command command)
{
    private readonly Option<string?> preset = command.Choice("--preset", SearchOptions.Presets.Names, "A method's own defaults.");
    private readonly Option<string?> transform = command.Choice(
        "--transform",
        SearchOptions.TransformNames,
        "The kind of transform. Default: rigid."
    );
    private readonly Option<double?> smoothness = Smoothness(command);
    private readonly Option<string?> feature = command.Choice(
        "--feature",
        [SearchOptions.AutoFeature, .. FeatureCatalog.All.Names],
        "What is compared. Default: auto."
    );
    private readonly Option<double?> radius = command.Flag<double?>(
        "--radius",
        "MM",
        "The reach of the edgeness and neighbours features."
    );
    private readonly Option<string?> metric = command.Choice(
        "--metric",
        MetricCatalog.All.Names,
        "How agreement is scored. Default: mi."
    );
    private readonly Option<string?> optimizer = command.Choice(
        "--optimizer",
        SearchOptions.Optimizers.Names,
        "How the best pose is sought. Default: genetic."
    );
    private readonly Option<string?> prior = command.Flag<string?>("--prior", "FILE", "From 'medreg learn', for kld and ml.");
    private readonly Option<string?> interpolation = command.Choice(
        "--interpolation",
        SearchOptions.Interpolations.Names,
        "Finish on Maes et al.'s grid histogram."
    );
    private readonly Option<double?> sampling = command.Flag<double?>(
        "--sampling",
        "VOXELS",
        "Its step: above 1 subsamples, below 1 supersamples."
    );
    private readonly Option<bool> asPublished = AsPublished(command);
    private readonly ScopeFlags scope = new(command);
    private readonly Option<string?> fixedMask = command.Flag<string?>(
        "--fixed-mask",
        "FILE",
        "Use the fixed image only where this is above zero."
    );
    private readonly Option<string?> movingMask = command.Flag<string?>(
        "--moving-mask",
        "FILE",
        "Use the moving image only where this is above zero."
    );
    private readonly Option<string?> initial = command.Flag<string?>(
        "--initial",
        "FILE",
        "A starting pose, from medreg, ITK, ANTs, elastix, FSL, NiftyReg, MRtrix, FreeSurfer or AFNI."
    );
    private readonly Option<string?> initialFormat = command.Choice(
        "--initial-format",
        TransformFile.BareFormats,
        "Whose it is, if it is a bare matrix."
    );
    private readonly ChoiceFlags fixedChoice = new(command, RegisterRequest.FixedPrefix),
        movingChoice = new(command, RegisterRequest.MovingPrefix);
    private readonly Option<string?> channel = ChoiceFlags.Channel(command);
    private readonly Option<bool> allowReflection = command.Switch("--allow-reflection", "Search mirror images too.");
    private readonly Option<bool> onlyTransform = command.Switch("--only-transform", "Write no resampled image and no report.");

    public static Option<double?> Smoothness(Command command) =>
        command.Flag<double?>("--smoothness", "FACTOR", "For deformable: above 1 is stiffer, below 1 is freer. Default: 1.");

    public static Option<bool> AsPublished(Command command) =>
        command.Switch("--as-published", "Run a classic method as its paper does: from one start, with no global search.");

    /// <summary>Lays only the effort, the seed and the limits over <paramref name="basis"/>.</summary>
    public RegisterRequest ReadScope(ParseResult parsed, RegisterRequest basis) =>
        basis with
        {
            Options = scope.Read(parsed).Over(basis.Options),
        };

    /// <summary>
    /// Lays the flags that were given over <paramref name="basis"/>. <paramref name="locate"/> resolves their paths.
    /// </summary>
    public RegisterRequest Read(ParseResult parsed, RegisterRequest basis, Func<string, string>? locate = null)
    {
        string? PathOf(Option<string?> option) => parsed.GetValue(option) is { } path ? locate?.Invoke(path) ?? path : null;
        InputSource? SourceOf(Option<string?> option) => PathOf(option) is { } path ? new(path) : null;
        string? initialPath = PathOf(initial) ?? basis.Initial?.Path;
        string? format = parsed.GetValue(initialFormat) ?? basis.Initial?.Format;
        var given = scope.Read(parsed) with
        {
            Preset = parsed.GetValue(preset),
            Transform = parsed.GetValue(transform),
            Smoothness = parsed.GetValue(smoothness),
            Feature = parsed.GetValue(feature),
            Radius = parsed.GetValue(radius),
            Metric = parsed.GetValue(metric),
            Optimizer = parsed.GetValue(optimizer),
            Interpolation = parsed.GetValue(interpolation),
            Sampling = parsed.GetValue(sampling),
            AsPublished = parsed.GetValue(asPublished),
            AllowReflection = parsed.GetValue(allowReflection),
        };
        return basis with
        {
            Options = given.Over(basis.Options),
            FixedMask = SourceOf(fixedMask) ?? basis.FixedMask,
            MovingMask = SourceOf(movingMask) ?? basis.MovingMask,
            Prior = SourceOf(prior) ?? basis.Prior,
            Initial = initialPath is null && format is null ? null : new(initialPath, format),
            Fixed = basis.Fixed with { Choice = fixedChoice.Read(parsed, parsed.GetValue(channel), basis.Fixed.Choice) },
            Moving = basis.Moving with { Choice = movingChoice.Read(parsed, parsed.GetValue(channel), basis.Moving.Choice) },
            OnlyTransform = parsed.GetValue(onlyTransform) || basis.OnlyTransform,
        };
    }
}
