using MedReg.Core.Evaluation;
using MedReg.Core.Features;
using MedReg.Core.Imaging;
using MedReg.Core.Search;
using MedReg.Core.Transforms;

namespace MedReg.Core.Retina;

/// <summary>
/// Plans the search for views of a retina. Vessels make a narrow peak and the overlap may be small, so each individual
/// tries many shifts before it climbs. Freedom grows from level to level, up to the chosen transform.
/// </summary>
internal static class RetinaSchedule
{
    public const string Preset = "retina";

    public static Schedule For(Scan fixedScan, Scan movingScan, SearchOptions options)
    {
        double radius = Math.Min(fixedScan.Foreground.Body.Radius, movingScan.Foreground.Body.Radius);
        double finest = Math.Max(fixedScan.Grid.FinestSpacing, movingScan.Grid.FinestSpacing),
            coarsest = Math.Max(finest, radius / 22);
        string feature = options.Feature == "auto" ? "vessels" : options.Feature;
        string[] models = ModelCatalog.All.Names;
        LevelPlan Level(double spacing, int samples, int bins, string most) =>
            new(
                Math.Max(finest, spacing),
                samples * FeatureCatalog.All[feature].Channels,
                FeatureCatalog.All[feature].Channels * bins,
                feature,
                Array.IndexOf(models, options.Transform) < Array.IndexOf(models, most) ? options.Transform : most,
                SamplesFixed: true
            );
        // A large picture has more detail to sample, and takes long to read anyway, so it can afford a surer search.
        int detail = (int)Math.Clamp(radius / finest / 85, 1, 4);
        LevelPlan[] levels =
        [
            Level(coarsest, 2048, 8, "rigid"),
            Level(coarsest / 2, 6144, 8, "similarity"),
            Level(coarsest / 4, 16384, 16, "affine"),
            Level(coarsest / 4, 16384, 16, options.Transform),
            Level(coarsest / 8, 8192, 16, options.Transform) with
            {
                Shares = 2 * detail,
            },
            Level(finest, 8192, 16, options.Transform) with
            {
                Shares = 4 * detail,
            },
        ];

        double size = Effort.All[options.Effort].Population * detail;
        Round generation = new(0, Keep: (int)(100 * size), Steps: 8, Immigrants: (int)(600 * size), Shifts: 60);
        Round[] rounds =
        [
            generation,
            generation with
            {
                Immigrants = 0,
                Children = (int)(100 * size),
            },
            new(1, Keep: 16, Steps: 8),
            new(1, Keep: 6, Steps: 15, Children: 24),
            new(2, Keep: 1, Steps: 25),
            new(3, Keep: 1, Steps: 60),
            new(3, Keep: 1, Steps: 60),
            new(4, Keep: 1, Steps: 60),
            new(5, Keep: 1, Steps: 30),
        ];
        return new(
            levels,
            rounds,
            new(Round: 4, ProbeShift: coarsest)
            {
                LeastSharpness = 0.5,
                StrongestRival = 0.55,
                LeastOverlap = 0.08,
            }
        );
    }
}
