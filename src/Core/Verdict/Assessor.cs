using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Numerics;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;

namespace MedReg.Core.Verdict;

/// <summary>Decides whether a finished search can be trusted. docs/results.md explains each test and its threshold.</summary>
internal sealed class Assessor(VerdictPlan plan, StageContext context)
{
    private const int RivalsReported = 5,
        CheckSteps = 30;

    /// <summary>A pose beyond this fraction of a limit counts as stopped by it.</summary>
    private const double NearLimit = 0.97;

    private readonly PoseSpace space = context.Space;

    public Alignment Assess(SearchState state)
    {
        var final = state.Population[0];
        var winner = state.Finalists[0];
        var peaks = SeparatePeaks(winner, [.. state.Finalists.Skip(1)]);
        Rival[] rivals = [.. peaks.Take(RivalsReported).Select(other => Compare(other, winner))];
        double sharpness = Sharpness(winner);
        double drift = space.Distance(final.Pose, winner.Pose);
        double disagreement = Disagreement(final.Pose);

        var doubts = new List<Doubt>();
        if (!(sharpness >= plan.LeastSharpness))
            doubts.Add(new FlatPeak(plan.ProbeShift, Math.Max(0, sharpness)));
        if (rivals.Length > 0 && rivals[0].Strength > plan.StrongestRival)
            doubts.Add(new StrongRival(rivals[0]));
        if (winner.Score.Overlap < plan.LeastOverlap)
            doubts.Add(new SmallOverlap(winner.Score.Overlap));
        if (drift > plan.GreatestDrift * space.Radius)
            doubts.Add(new MissedOptimum(drift));
        if (disagreement > plan.GreatestDisagreement * space.Radius)
            doubts.Add(new UnstableOptimum(disagreement));
        if (context.Problem.AllLevels[state.History[^1].Level].Model.Scales && ScaleDoubt(final.Pose) is { } scale)
            doubts.Add(scale);
        if (LimitDoubt(final.Pose) is { } limit)
            doubts.Add(limit);
        return new(final.Pose, final.Score, doubts, rivals, sharpness, state.History) { Transform = state.Transform };
    }

    /// <summary>A climb that stalled on the winner's own slope is no rival: there is no dip between the two.</summary>
    private IEnumerable<Candidate> SeparatePeaks(Candidate winner, Candidate[] others)
    {
        var anchor = space.Anchor(winner.Pose);
        bool Near(Candidate other) => space.Distance(other.Pose, winner.Pose) < plan.SlopeReach * space.Radius;
        Pose Halfway(Candidate other)
        {
            var a = winner.Pose.TangentAt(anchor);
            var b = other.Pose.TangentAt(anchor);
            return new(new((a.X + b.X) / 2, (a.Y + b.Y) / 2, (a.Z + b.Z) / 2, (a.Shift + b.Shift) / 2));
        }
        var between = context.Run([
            .. others.Select(other => new ScoreWork(plan.Level, Near(other) ? Halfway(other) : other.Pose)),
        ]);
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
            probes.Add(new ScoreWork(plan.Level, winner.Pose with { Affine = winner.Pose.Affine * shift }));
        }
        double nearby = context.Run(probes).Average(probe => probe.Score.Evidence);
        return winner.Score.Evidence > 1e-6 ? 1 - nearby / winner.Score.Evidence : 0;
    }

    private double Disagreement(Pose pose) =>
        plan.CheckLevel is { } level ? space.Distance(pose, context.Run([new ClimbWork(level, pose, CheckSteps)])[0].Pose) : 0;

    private ImplausibleScale? ScaleDoubt(Pose pose)
    {
        var change = space.Limits.Initial.Affine.Inverse() * pose.TangentAt(space.Anchor(pose));
        double[] scales = Decomposition.Of(change, space.Dimensions).Scales;
        double greatest = scales[0];
        double least = scales[^1];
        bool plausible =
            greatest <= plan.GreatestScale && least >= 1 / plan.GreatestScale && greatest <= plan.GreatestScale * least;
        return plausible ? null : new(least, greatest);
    }

    private Doubt? LimitDoubt(Pose pose)
    {
        var limits = space.Limits;
        bool limitsRotation = limits.MaxRotation is > 0 and < Math.PI;
        if (limitsRotation && space.RotationCosineOf(pose) < PortableMath.Cos(NearLimit * limits.MaxRotation))
            return new AtRotationLimit();
        return space.ShiftOf(pose) > NearLimit * limits.MaxShift ? new AtShiftLimit() : null;
    }
}
