using MedReg.Core.Evaluation;
using MedReg.Core.Numerics;
using MedReg.Core.Optimisation;

namespace MedReg.Core.Methods.Classic;

/// <summary>
/// Wells et al.'s section 2.4. They tuned a rate for translation and one for rotation by hand; here each is divided by
/// the running size of its own gradient, so that both are lengths that suit any pair, and both are annealed.
/// </summary>
internal sealed class StochasticAscent : ILocalOptimizer<ParzenObjective>
{
    /// <summary>
    /// The first steps, as fractions of the level's spacing; the last are <see cref="Annealing"/> times shorter.
    /// </summary>
    private const double ShiftRate = 0.08,
        TurnRate = 0.06,
        Annealing = 12;

    /// <summary>Iterations that only settle the window widths and the gradient's size.</summary>
    private const int BurnIn = 100;

    /// <summary>The weight of each iteration in those running means. More adapts faster, and is noisier.</summary>
    private const float Memory = 0.02f;

    public Outcome Maximise(ParzenObjective objective, Climb climb)
    {
        var estimate = new ParzenEstimate();
        var random = new RandomStream(climb.Stream);
        var pose = climb.Start;
        var chart = climb.Chart;
        Span<double> step = stackalloc double[chart.Count];
        double shiftPower = 0,
            turnPower = 0;
        for (int i = -BurnIn; i < climb.Steps; i++)
        {
            climb.Cancellation.ThrowIfCancellationRequested();
            objective.Sample(pose, chart, estimate, Memory, ref random, step);
            double cooling = climb.Level.Spacing * PortableMath.Pow(Annealing, -(double)i / climb.Steps);
            Normalise(step[..chart.Pivot.Dimensions], ref shiftPower, ShiftRate * cooling);
            Normalise(step[chart.Pivot.Dimensions..], ref turnPower, TurnRate * cooling);
            var moved = chart.Move(pose, step);
            if (i >= 0 && climb.Space.Allows(moved))
                pose = moved;
        }
        return new(pose, objective.Measure(pose), BurnIn + climb.Steps + 1);
    }

    private static void Normalise(Span<double> gradient, ref double power, double rate)
    {
        power += Memory * (SmallMatrix.Dot(gradient, gradient) - power);
        foreach (ref double component in gradient)
            component *= power > 0 ? rate / Math.Sqrt(power) : 0;
    }
}
