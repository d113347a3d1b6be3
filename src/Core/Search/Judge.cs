using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Search;

/// <summary>Decides whether a finished search can be trusted. docs/results.md explains each test and its threshold.</summary>
internal sealed class Judge(Schedule schedule, PoseSpace space, IEvaluator evaluator, CancellationToken cancellation)
{
    private const int RivalsReported = 5,
        CheckSteps = 30;

    private readonly VerdictPlan plan = schedule.Verdict;

    public Alignment Assess(SearchState state)
    {
        Candidate final = state.Population[0],
            winner = state.Judged[0];
        Rival[] rivals =
        [
            .. SeparatePeaks(winner, [.. state.Judged.Skip(1)]).Take(RivalsReported).Select(other => Compare(other, winner)),
        ];
        double sharpness = Sharpness(winner);
        double disagreement = Disagreement(final.Pose);
        string?[] doubts =
        [
            ChanceDoubt(sharpness),
            RivalDoubt(rivals),
            OverlapDoubt(winner.Score),
            MissDoubt(final.Pose, winner.Pose),
            StabilityDoubt(disagreement),
            ScaleDoubt(final.Pose),
            LimitDoubt(final.Pose),
        ];
        return new(final.Pose, final.Score, [.. doubts.OfType<string>()], rivals, sharpness, state.History);
    }

    /// <summary>A climb that stalled on the winner's own slope is no rival: there is no dip between the two.</summary>
    private IEnumerable<Candidate> SeparatePeaks(Candidate winner, Candidate[] others)
    {
        var anchor = space.Anchor(winner.Pose);
        bool Near(Candidate other) => space.Distance(other.Pose, winner.Pose) < plan.SlopeReach * space.Radius;
        Pose Halfway(Candidate other)
        {
            Affine a = winner.Pose.TangentAt(anchor),
                b = other.Pose.TangentAt(anchor);
            return new(new((a.X + b.X) / 2, (a.Y + b.Y) / 2, (a.Z + b.Z) / 2, (a.Shift + b.Shift) / 2));
        }
        var between = evaluator.Run(
            [.. others.Select(other => new ScoreWork(JudgedLevel, Near(other) ? Halfway(other) : other.Pose))],
            cancellation
        );
        return others.Where((other, i) => !Near(other) || between[i].Score.Fitness <= other.Score.Fitness);
    }

    private Rival Compare(Candidate other, Candidate winner) =>
        new(
            other.Pose,
            winner.Score.Fitness > 0 ? other.Score.Fitness / winner.Score.Fitness : 1,
            space.Distance(other.Pose, winner.Pose),
            Decomposition.Of(other.Pose.Affine * winner.Pose.Affine.Inverse(), space.Dimensions).Degrees
        );

    /// <summary>Outlines alone can be matched between any two blobs; only a true match is lost by a small shift.</summary>
    private double Sharpness(Candidate winner)
    {
        var probes = new List<Work>();
        for (int i = 0; i < 2 * space.Dimensions; i++)
        {
            var shift = Affine.Translation(Vec3.Axis(i / 2) * (i % 2 == 0 ? plan.ProbeShift : -plan.ProbeShift));
            probes.Add(new ScoreWork(JudgedLevel, winner.Pose with { Affine = winner.Pose.Affine * shift }));
        }
        double nearby = evaluator.Run(probes, cancellation).Average(probe => probe.Score.Evidence);
        return winner.Score.Evidence > 1e-6 ? 1 - nearby / winner.Score.Evidence : 0;
    }

    private double Disagreement(Pose pose) =>
        plan.CheckLevel is { } level
            ? space.Distance(pose, evaluator.Run([new ClimbWork(level, pose, CheckSteps)], cancellation)[0].Pose)
            : 0;

    private string? ChanceDoubt(double sharpness) =>
        sharpness >= plan.LeastSharpness
            ? null
            : $"The peak is no better than chance: a shift of {plan.ProbeShift:G2} costs only {100 * Math.Max(0, sharpness):F0} % of the score. "
                + "Check that both inputs show the same subject.";

    private string? RivalDoubt(Rival[] rivals) =>
        rivals is not [var rival, ..] || rival.Strength <= plan.StrongestRival
            ? null
            : $"A rival pose, {rival.Distance:G3} away and turned by {rival.Degrees:F0} degrees, scores {100 * rival.Strength:F0} % of the best. "
                + plan.Advice;

    private string? OverlapDoubt(Score score) =>
        score.Overlap >= plan.LeastOverlap
            ? null
            : $"Only {100 * score.Overlap:F0} % of the smaller input overlaps the other. Check that both cover the same anatomy.";

    private string? MissDoubt(Pose final, Pose winner) =>
        space.Distance(final, winner) is var distance && distance <= 0.3 * space.Radius
            ? null
            : $"The result lies {distance:G3} from the best optimum of the global search. Give a nearer --initial pose, or use the default optimizer and metric.";

    private string? StabilityDoubt(double disagreement) =>
        disagreement <= plan.GreatestDisagreement * space.Radius
            ? null
            : $"The optimum moves by {disagreement:G2} when the two images swap roles, so they do not pin the pose down. "
                + "Use scans that cover more, or a transform with fewer parameters.";

    private string? ScaleDoubt(Pose pose)
    {
        if (!FinalModel.Scales)
            return null;
        var scales = Decomposition
            .Of(space.Limits.Initial.Affine.Inverse() * pose.TangentAt(space.Anchor(pose)), space.Dimensions)
            .Scales;
        return
            scales[0] <= plan.GreatestScale
            && scales[^1] >= 1 / plan.GreatestScale
            && scales[0] <= plan.GreatestScale * scales[^1]
            ? null
            : $"The scale is implausible, from {scales[^1]:F2} to {scales[0]:F2}. Check the voxel sizes in the headers, or use --transform rigid.";
    }

    private string? LimitDoubt(Pose pose)
    {
        const double Near = 0.97;
        var limits = space.Limits;
        bool turned =
            limits.MaxRotation is > 0 and < Math.PI && space.RotationCosineOf(pose) < PortableMath.Cos(Near * limits.MaxRotation);
        bool shifted = space.ShiftOf(pose) > Near * limits.MaxShift;
        return turned || shifted
            ? $"The search stopped at {(turned ? "--max-rotation" : "--max-shift")}; the true pose may lie beyond it. Raise the limit."
            : null;
    }

    private int JudgedLevel => schedule.Rounds[plan.Round].Level;

    private ITransformModel FinalModel => ModelCatalog.All[schedule.Levels[schedule.Rounds[^1].Level].Model];
}
