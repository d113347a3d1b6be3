using MedReg.Core.Features;
using MedReg.Core.Imaging;
using MedReg.Core.Methods.Images;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;
using MedReg.Core.Verdict;

namespace MedReg.Core.Methods.Retina;

/// <summary>
/// Plans the search for views of a retina. Vessels make a narrow peak and the overlap may be small, so each individual
/// tries many shifts before it climbs. Freedom grows from level to level, up to the chosen transform.
/// </summary>
internal static class RetinaPlan
{
    /// <summary>Coarsest pixels in the field's radius. With fewer, the vessels blur away.</summary>
    private const double PixelsPerRadius = 22;

    /// <summary>The search grows by one unit for so many pixels of radius: large pictures take long to read anyway.</summary>
    private const double PixelsPerDetail = 85,
        GreatestDetail = 4;

    private const int Rigid = 0,
        Similarity = 1,
        Linear = 2,
        Free = 3,
        Fine = 4,
        Finest = 5;

    /// <summary>The scans come from <see cref="Fundus.Prepare"/>.</summary>
    public static RegistrationPlan For(Scan fixedScan, Scan movingScan, SearchOptions options, Pose initial)
    {
        double radius = Math.Min(fixedScan.Foreground.Body.Radius, movingScan.Foreground.Body.Radius);
        double finest = Math.Max(fixedScan.Grid.FinestSpacing, movingScan.Grid.FinestSpacing);
        double coarsest = Math.Max(finest, radius / PixelsPerRadius);
        var feature = options.Feature ?? FeatureCatalog.Vessels;
        FeatureLevel Level(double spacing, ITransformModel most, int samples, int bins) =>
            new(
                Math.Max(finest, spacing),
                options.Transform.AtMost(most),
                feature,
                samples * feature.Channels,
                bins * feature.Channels
            );
        int detail = (int)Math.Clamp(radius / finest / PixelsPerDetail, 1, GreatestDetail);
        ImageLevel[] levels =
        [
            Level(coarsest, TransformModels.Rigid, samples: 2048, bins: 8),
            Level(coarsest / 2, TransformModels.Similarity, samples: 6144, bins: 8),
            Level(coarsest / 4, TransformModels.Affine, samples: 16384, bins: 16),
            Level(coarsest / 4, options.Transform, samples: 16384, bins: 16),
            Level(coarsest / 8, options.Transform, samples: 8192, bins: 16) with
            {
                Partitions = 2 * detail,
            },
            Level(finest, options.Transform, samples: 8192, bins: 16) with
            {
                Partitions = 4 * detail,
            },
        ];

        double size = options.Effort.Population * detail;
        var generation = new GeneticStage(Rigid, Keep: (int)(100 * size), Steps: 8);
        IStage[] stages =
        [
            generation with
            {
                Immigrants = (int)(600 * size),
                Shifts = 60,
            },
            generation with
            {
                Children = (int)(100 * size),
            },
            new LocalStage(Similarity, Steps: 8, Keep: 16),
            new GeneticStage(Similarity, Keep: 6, Steps: 15) { Children = 24 },
            new LocalStage(Linear, Steps: 25) { IsFinal = true },
            new LocalStage(Free, Steps: 60),
            new LocalStage(Free, Steps: 60),
            new LocalStage(Fine, Steps: 60),
            new LocalStage(Finest, Steps: 30),
        ];
        var verdict = new VerdictPlan(Linear, ProbeShift: coarsest)
        {
            LeastSharpness = 0.5,
            StrongestRival = 0.55,
            LeastOverlap = 0.08,
        };
        return new(ImageProblem.For(fixedScan, movingScan, levels, options, initial), stages, verdict);
    }
}
