namespace MedReg.Core.Metrics;

/// <summary>How well two images agree, judged from their joint histogram, whose margins are already summed.</summary>
internal interface IMetric
{
    /// <summary>Higher is better.</summary>
    double Value(JointHistogram histogram);

    /// <summary>The value on a scale where unrelated images give zero, so that it can be weighed by the overlap.</summary>
    double Evidence(double value) => value;

    /// <summary>
    /// How the value changes with each cell's count, in the units of a log-likelihood. Only differences within a row
    /// matter, since a sample never changes its row.
    /// </summary>
    void Slopes(JointHistogram histogram, double value, Span<float> slopes);
}

internal static class MetricCatalog
{
    public static readonly Catalog<IMetric> All = new(
        "metric",
        ("mi", new MutualInformation()),
        ("nmi", new NormalisedMutualInformation()));
}
