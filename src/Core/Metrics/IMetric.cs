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

internal static class MetricCatalog
{
    public static readonly Catalog<Func<JointPrior?, IMetric>> All = new(
        "metric",
        ("mi", _ => new MutualInformation()),
        ("nmi", _ => new NormalisedMutualInformation()),
        ("kld", prior => new KullbackLeibler(Required(prior))),
        ("ml", prior => new LogLikelihood(Required(prior)))
    );

    public static bool NeedsPrior(string name) => name is "kld" or "ml";

    private static JointPrior Required(JointPrior? prior) =>
        prior ?? throw new BadInputException("the metrics kld and ml need --prior FILE; make one with 'medreg learn'");
}
