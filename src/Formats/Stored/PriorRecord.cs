using MedReg.Core.Imaging;
using MedReg.Core.Metrics;

namespace MedReg.Formats.Stored;

/// <summary>The stored form of a <see cref="JointPrior"/>.</summary>
internal sealed record PriorRecord(
    int FormatVersion,
    int Bins,
    double Sigma,
    WindowRecord FixedWindow,
    WindowRecord MovingWindow,
    double[] Probabilities
)
{
    public const int CurrentVersion = 1;

    public static PriorRecord Of(JointPrior prior) =>
        new(
            CurrentVersion,
            prior.Bins,
            prior.Sigma,
            WindowRecord.Of(prior.FixedWindow),
            WindowRecord.Of(prior.MovingWindow),
            prior.Probabilities
        );

    public JointPrior ToPrior() => new(Bins, Sigma, FixedWindow.ToWindow(), MovingWindow.ToWindow(), Probabilities);
}

internal sealed record WindowRecord(double Low, double High)
{
    public static WindowRecord Of(IntensityWindow window) => new(window.Low, window.High);

    public IntensityWindow ToWindow() => new(Low, High);
}
