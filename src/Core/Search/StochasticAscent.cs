using MedReg.Core.Evaluation;
using MedReg.Core.Numerics;

namespace MedReg.Core.Search;

/// <summary>
/// Wells et al.'s section 2.4. They tuned a rate for translation and one for rotation by hand; here each is divided by
/// the running size of its own gradient, so that both are lengths that suit any pair, and both are annealed.
/// </summary>
internal sealed class StochasticAscent : ILocalOptimizer
{
    /// <summary>The first steps, as shares of the level's spacing; the last are <see cref="Annealing"/> times shorter.</summary>
    private const double ShiftRate = 0.08,
        TurnRate = 0.06,
        Annealing = 12;

    private const int WarmUp = 100;
    private const float Memory = 0.02f;

    public Outcome Maximise(IObjective objective, Climb climb)
    {
        var (parzen, estimate, random) = ((ParzenObjective)objective, new ParzenEstimate(), new RandomStream(climb.Stream));
        var (pose, chart) = (climb.Start, climb.Chart);
        Span<double> step = stackalloc double[chart.Count];
        double shiftPower = 0,
            turnPower = 0;
        for (int i = -WarmUp; i < climb.Steps; i++)
        {
            climb.Cancellation.ThrowIfCancellationRequested();
            parzen.Sample(pose, chart, estimate, Memory, ref random, step);
            double cooling = climb.Level.Spacing * PortableMath.Pow(Annealing, -(double)i / climb.Steps);
            Normalise(step[..chart.Pivot.Dimensions], ref shiftPower, ShiftRate * cooling);
            Normalise(step[chart.Pivot.Dimensions..], ref turnPower, TurnRate * cooling);
            if (i >= 0 && chart.Move(pose, step) is var moved && climb.Space.Allows(moved))
                pose = moved;
        }
        return new(pose, objective.Measure(pose), WarmUp + climb.Steps + 1);
    }

    private static void Normalise(Span<double> gradient, ref double power, double rate)
    {
        power += Memory * (SmallMatrix.Dot(gradient, gradient) - power);
        foreach (ref double component in gradient)
            component *= power > 0 ? rate / Math.Sqrt(power) : 0;
    }
}
