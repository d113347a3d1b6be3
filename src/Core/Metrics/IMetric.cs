namespace MedReg.Core.Metrics;

/// <summary>How well two images agree, judged from their joint histogram, whose margins are already summed.</summary>
internal interface IMetric
{
    /// <summary>Higher is better.</summary>
    double Value(JointHistogram histogram);

    /// <summary>The value on a scale where unrelated images give about zero, so that it can be weighed by the overlap.</summary>
    double Evidence(double value) => value;
}

/// <summary>A metric that the global search can climb by its gradient.</summary>
internal interface ISmoothMetric : IMetric
{
    /// <summary>
    /// How the value changes with each cell's count, in the units of a log-likelihood. Only differences within a row
    /// matter, since a sample never changes its row.
    /// </summary>
    void Slopes(JointHistogram histogram, double value, Span<float> slopes);
}

internal enum MetricKind
{
    MutualInformation,
    NormalisedMutualInformation,
    KullbackLeibler,
    LogLikelihood,
}

internal static class MetricCatalog
{
    public static readonly Catalog<MetricKind> All = new(
        "metric",
        ("mi", MetricKind.MutualInformation),
        ("nmi", MetricKind.NormalisedMutualInformation),
        ("kld", MetricKind.KullbackLeibler),
        ("ml", MetricKind.LogLikelihood)
    );

    public static bool NeedsPrior(this MetricKind kind) => kind is MetricKind.KullbackLeibler or MetricKind.LogLikelihood;

    public static IMetric NewMetric(this MetricKind kind, JointPrior? prior) =>
        (kind, prior) switch
        {
            (MetricKind.MutualInformation, _) => new MutualInformation(),
            (MetricKind.NormalisedMutualInformation, _) => new NormalisedMutualInformation(),
            (MetricKind.KullbackLeibler, not null) => new KullbackLeibler(prior),
            (MetricKind.LogLikelihood, not null) => new LogLikelihood(prior),
            _ => throw new ArgumentNullException(nameof(prior)),
        };
}
