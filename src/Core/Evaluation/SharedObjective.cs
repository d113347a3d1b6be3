using MedReg.Core.Transforms;

namespace MedReg.Core.Evaluation;

/// <summary>The master's view of a level whose every evaluation is spread over the workers, and summed in share order.</summary>
internal sealed class SharedObjective(IEvaluator evaluator, int level, int shares, Pivot pivot, CancellationToken cancellation)
    : ISmoothObjective
{
    public Score Measure(in Pose pose) => Gather(pose, [], []);

    public Score Measure(in Pose pose, in Chart chart, Span<double> gradient, Span<double> curvature) =>
        Gather(pose, gradient, curvature);

    private Score Gather(in Pose pose, Span<double> gradient, Span<double> curvature)
    {
        var batch = new Work[shares];
        for (int share = 0; share < shares; share++)
            batch[share] = new ShareWork(level, pose, share, pivot, !curvature.IsEmpty);
        gradient.Clear();
        curvature.Clear();
        double value = 0,
            overlap = 0,
            evidence = 0;
        foreach (var (_, score, _, derivatives) in evaluator.Run(batch, cancellation))
        {
            (value, overlap, evidence) = (
                value + score.Value * score.Overlap,
                overlap + score.Overlap,
                evidence + score.Evidence * score.Overlap
            );
            for (int i = 0; i < gradient.Length; i++)
                gradient[i] += derivatives![i];
            for (int i = 0; i < curvature.Length; i++)
                curvature[i] += derivatives![gradient.Length + i];
        }
        return overlap > 0 ? new(value / overlap, overlap / shares, evidence / overlap) : default;
    }
}
