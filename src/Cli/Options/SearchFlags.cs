using System.CommandLine;
using MedReg.Core.Features;
using MedReg.Core.Metrics;
using MedReg.Formats.Transforms;

namespace MedReg.Cli.Options;

/// <summary>The options that describe one registration, wherever it runs.</summary>
internal sealed class SearchFlags(Command command)
{
    private readonly Option<string?> transform = command.Choice("--transform", ModelCatalog.All.Names, "The kind of transform. Default: rigid.");
    private readonly Option<string?> feature = command.Choice("--feature", ["auto", .. FeatureCatalog.All.Names], "What is compared. Default: auto.");
    private readonly Option<double?> radius = command.Flag<double?>("--radius", "MM", "The reach of the edgeness and neighbours features.");
    private readonly Option<string?> metric = command.Choice("--metric", MetricCatalog.All.Names, "How agreement is scored. Default: mi.");
    private readonly Option<string?> optimizer = command.Choice("--optimizer", ["genetic"], "How the best pose is sought. Default: genetic.");
    private readonly Option<string?> effort = command.Choice("--effort", Effort.All.Names, "The size of the search. Default: normal.");
    private readonly Option<string?> fixedMask = command.Flag<string?>("--fixed-mask", "FILE", "Use the fixed image only where this is above zero.");
    private readonly Option<string?> movingMask = command.Flag<string?>("--moving-mask", "FILE", "Use the moving image only where this is above zero.");
    private readonly Option<string?> initial = command.Flag<string?>("--initial", "FILE", "A starting pose, from medreg, ITK, ANTs, elastix, FSL, NiftyReg or MRtrix.");
    private readonly Option<string?> initialFormat = command.Choice("--initial-format", TransformFile.BareFormats, "Whose it is, if it is a bare matrix.");
    private readonly ChoiceFlags fixedChoice = new(command, "--fixed-"), movingChoice = new(command, "--moving-");
    private readonly Option<string?> channel = ChoiceFlags.Channel(command);
    private readonly Option<double?> maxRotation = command.Flag<double?>("--max-rotation", "DEG", "Turn no further from the initial pose.");
    private readonly Option<double?> maxShift = command.Flag<double?>("--max-shift", "MM", "Shift no further from the initial pose.");
    private readonly Option<bool> allowReflection = command.Switch("--allow-reflection", "Search mirror images too.");
    private readonly Option<long?> seed = command.Flag<long?>("--seed", "N", "The same seed gives the same bits. Default: 1.");
    private readonly Option<bool> onlyTransform = command.Switch("--only-transform", "Write no resampled image and no report.");

    /// <summary>Lays the flags that were given over <paramref name="basis"/>. <paramref name="locate"/> resolves their paths.</summary>
    public RegisterRequest Read(ParseResult parsed, RegisterRequest basis, Func<string, string>? locate = null)
    {
        string? PathOf(Option<string?> option) => parsed.GetValue(option) is { } path ? locate?.Invoke(path) ?? path : null;
        var defaults = basis.Options;
        var options = defaults with
        {
            Transform = parsed.GetValue(transform) ?? defaults.Transform,
            Feature = parsed.GetValue(feature) ?? defaults.Feature,
            Radius = parsed.GetValue(radius) ?? defaults.Radius,
            Metric = parsed.GetValue(metric) ?? defaults.Metric,
            Optimizer = parsed.GetValue(optimizer) ?? defaults.Optimizer,
            Effort = parsed.GetValue(effort) ?? defaults.Effort,
            MaxRotation = parsed.GetValue(maxRotation) ?? defaults.MaxRotation,
            MaxShift = parsed.GetValue(maxShift) ?? defaults.MaxShift,
            AllowReflection = parsed.GetValue(allowReflection) || defaults.AllowReflection,
            Seed = parsed.GetValue(seed) ?? defaults.Seed,
        };
        return basis with
        {
            Options = options,
            FixedMask = PathOf(fixedMask) ?? basis.FixedMask,
            MovingMask = PathOf(movingMask) ?? basis.MovingMask,
            Initial = PathOf(initial) ?? basis.Initial,
            InitialFormat = parsed.GetValue(initialFormat) ?? basis.InitialFormat,
            FixedChoice = fixedChoice.Read(parsed, parsed.GetValue(channel), basis.FixedChoice),
            MovingChoice = movingChoice.Read(parsed, parsed.GetValue(channel), basis.MovingChoice),
            OnlyTransform = parsed.GetValue(onlyTransform) || basis.OnlyTransform,
        };
    }
}
