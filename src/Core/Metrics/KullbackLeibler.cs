using MedReg.Core.Numerics;

namespace MedReg.Core.Metrics;

/// <summary>Minus D(observed || expected), Chung et al.'s eq. 2, so that higher is better.</summary>
internal sealed class KullbackLeibler(JointPrior prior) : IMetric
{
    public double Value(JointHistogram histogram)
    {
        double[] observed = JointPrior.Distribution(
            Array.ConvertAll(histogram.Counts, count => (double)count),
            prior.Bins,
            prior.Sigma
        );
        double distance = 0;
        for (int i = 0; i < observed.Length; i++)
            distance += observed[i] * PortableMath.Log(observed[i] / prior.Probabilities[i]);
        return -distance;
    }

    public double Evidence(double value) => PortableMath.Exp(value);
}
