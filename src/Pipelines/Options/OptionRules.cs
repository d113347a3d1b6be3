using MedReg.Core.Features;
using MedReg.Core.Methods;
using MedReg.Core.Metrics;
using MedReg.Pipelines.Requests;

namespace MedReg.Pipelines.Options;

/// <summary>Refuses options that do not go together, and warns of those that have no effect.</summary>
internal static class OptionRules
{
    public static void Check(JobRequest request)
    {
        foreach (var option in JobOptions.All)
        {
            if (option.Get(request) is { } value)
                option.Check(value, request.Kind);
            else if (option.IsRequired && option.Serves(request.Kind))
                throw new BadInputException($"{request.Kind.Name} needs {option.Flag} {option.ValueName}");
        }
        Check(request.Options);
    }

    /// <summary>The options whose values differ from the defaults of the request's kind and preset.</summary>
    public static IEnumerable<JobOption> Changed(JobRequest request)
    {
        var plain = request.Kind.Defaults;
        var basis = request.Options.Preset is { } preset ? plain with { Options = plain.Options.WithPreset(preset) } : plain;
        return JobOptions.All.Where(option => !Equals(option.Get(request), option.Get(option.Name == "preset" ? plain : basis)));
    }

    public static IEnumerable<string> Warnings(JobRequest request) =>
        from option in Changed(request)
        let reason = option.Serves(request.Kind) ? option.Unused(request) : $"is not an option of {request.Kind.Name}"
        where reason is not null
        select $"{option.Flag} {reason}";

    private static void Check(SearchOptions options)
    {
        bool usesGrid = options.Interpolation is not null || options.Sampling is not null;
        bool usesPrior = options.Metric.NeedsPrior();
        if (options.Optimizer == OptimizerKind.Stochastic && (options.Metric != MetricKind.MutualInformation || usesGrid))
            throw new BadInputException(
                "--optimizer stochastic has its own estimate of mi, and takes no other --metric, --interpolation or --sampling"
            );
        if (options is { AsPublished: true, Optimizer: OptimizerKind.Genetic })
            throw new BadInputException("--as-published needs --preset wells or maes, or --optimizer stochastic or powell");
        if (options is { AsPublished: true, AllowReflection: true })
            throw new BadInputException("--allow-reflection needs the global search, which --as-published leaves out");
        if (usesPrior && options.Preset == Preset.Retina)
            throw new BadInputException("a prior describes raw intensities, which --preset retina evens out; use mi or nmi");
        if (usesPrior && options.Feature is not null && options.Feature != FeatureCatalog.Intensity)
            throw new BadInputException("a prior describes intensities, so kld and ml take no other --feature");
        if (options.Feature is { Channels: > 1 } feature && (options.Optimizer != OptimizerKind.Genetic || usesGrid))
        {
            string name = FeatureCatalog.All.NameOf(feature);
            throw new BadInputException($"--feature {name} needs the genetic optimizer, without --interpolation or --sampling");
        }
        if (options.Smoothness is not null && !options.Deformable)
            throw new BadInputException("--smoothness needs --transform deformable");
        if (options.FieldMeasure is not null && !options.Deformable)
            throw new BadInputException("--field-measure needs --transform deformable");
        if (options.FieldSpacing is not null && !options.Deformable)
            throw new BadInputException("--field-spacing needs --transform deformable");
    }
}
