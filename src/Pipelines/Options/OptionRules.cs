using MedReg.Core.Features;
using MedReg.Core.Methods;
using MedReg.Core.Methods.Deformable;
using MedReg.Core.Methods.Points;
using MedReg.Core.Metrics;

namespace MedReg.Pipelines.Options;

/// <summary>Refuses values that are out of range, and options that do not go together.</summary>
internal static class OptionRules
{
    public static void Check(SearchOptions options)
    {
        bool usesGrid = options.Interpolation is not null || options.Sampling is not null;
        bool usesPrior = options.Metric.NeedsPrior();
        if (options.Sampling is not (null or (>= 0.1 and <= 100)))
            throw new BadInputException("--sampling must be from 0.1 to 100");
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
        if (options.Smoothness is not (null or (>= Elasticity.LeastSmoothness and <= Elasticity.GreatestSmoothness)))
            throw new BadInputException(
                $"--smoothness must be from {Elasticity.LeastSmoothness} to {Elasticity.GreatestSmoothness}"
            );
        if (options.Radius is not (null or (> 0 and < double.PositiveInfinity)))
            throw new BadInputException("--radius must be a positive number");
        if (options.MaxRotation is not (null or (>= 0 and <= 180)))
            throw new BadInputException("--max-rotation must be from 0 to 180 degrees");
        if (options.MaxShift is not (null or (>= 0 and < double.PositiveInfinity)))
            throw new BadInputException("--max-shift must be zero or a positive number");
    }

    public static void Check(SearchOptions options, MatchOptions match)
    {
        Check(options);
        if (options.Deformable || !MatchOptions.Transforms.Contains(options.Transform))
            throw new BadInputException("point sets take the transform rigid, similarity or affine");
        static bool IsKappa(double? value) => value is null or (>= 0 and <= MatchOptions.GreatestKappa);
        if (!IsKappa(match.Kappa) || !IsKappa(match.FinalKappa))
            throw new BadInputException($"kappa must be from 0 to {MatchOptions.GreatestKappa}");
    }
}
