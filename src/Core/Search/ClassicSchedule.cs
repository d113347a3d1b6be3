using MedReg.Core.Evaluation;
using MedReg.Core.Features;
using MedReg.Core.Metrics;

namespace MedReg.Core.Search;

/// <summary>
/// Appends the papers' local methods to a global search. Under Powell's method or stochastic ascent they start again from
/// the initial pose, and the global search serves only the verdict. Under the genetic one they finish its winner.
/// </summary>
internal static class ClassicSchedule
{
    /// <summary>The most samples of a grid histogram, by default and when the user sets the step.</summary>
    public const int GridSamples = 1 << 18,
        MostGridSamples = 1 << 22;

    public static Schedule Extend(Schedule global, SearchOptions options, JointPrior? prior)
    {
        bool stochastic = options.Optimizer == "stochastic",
            local = options.Optimizer != "genetic";
        if (!local && options.Interpolation is null && options.Sampling is null && prior is null)
            return global;
        var finest = global.Levels[global.Rounds[^1].Level];
        double coarsest = Math.Max(finest.Spacing, 1.5 * global.Levels[0].Spacing);
        double[] spacings = !local
            ? [finest.Spacing]
            :
            [
                .. new[] { coarsest, coarsest / 2, coarsest / 4 }.Where(spacing => spacing > 1.4 * finest.Spacing),
                finest.Spacing,
            ];

        LevelPlan Level(double spacing) =>
            stochastic
                ? GridLevel(options, null, spacing, samplesFixed: true) with
                {
                    Samples = GridSamples / 8,
                    Estimator = ParzenObjective.Name,
                    Optimizer = "stochastic",
                }
                : GridLevel(
                    options with
                    {
                        Sampling = spacing == finest.Spacing ? options.Sampling : null,
                    },
                    prior,
                    spacing,
                    finest.SamplesFixed
                );
        // Wells et al.'s Table 1 has 10,000 iterations at the first level and 5,000 at the others.
        var rounds = spacings.Select(
            (_, i) =>
                new Round(global.Levels.Length + i, Keep: 1, Steps: stochastic ? (i == 0 ? 10_000 : 5_000) : 12)
                {
                    Restarts = local && i == 0,
                }
        );
        return global with
        {
            Levels = [.. global.Levels, .. spacings.Select(Level)],
            Rounds = [.. global.Rounds[..^1], .. rounds],
        };
    }

    /// <summary>A level with Maes et al.'s histogram. A prior's rows are the fixed image's, so with one that image is sampled.</summary>
    public static LevelPlan GridLevel(SearchOptions options, JointPrior? prior, double spacing, bool samplesFixed) =>
        new(
            spacing,
            options.Sampling is null ? GridSamples : MostGridSamples,
            prior?.Bins ?? 48,
            options.Feature is "auto" or FeatureCatalog.Default ? "intensity" : options.Feature,
            options.Transform,
            samplesFixed || prior is not null,
            Optimizer: "powell"
        )
        {
            Estimator = options.Interpolation ?? GridObjective.Linear,
            Sampling = options.Sampling ?? 0,
            Fill = options.Metric == "ml",
        };
}
