using MedReg.Core.Evaluation;
using MedReg.Core.Geometry;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;

namespace MedReg.Core.Verdict;

/// <summary>Measures the result of a finished search, and applies the <see cref="DoubtRules"/>.</summary>
internal sealed class Assessor(VerdictPlan plan, StageContext context)
{
    private const int RivalsReported = 5,
        RivalsProbed = 4;

    /// <summary>The score ratio that is assumed when no second optimum exists. The risk then raises no doubt.</summary>
    public const double LeadWithoutRival = 1.5;

    /// <summary>The lower bound of the estimated error, as a fraction of the last level's spacing.</summary>
    private const double LeastError = 0.25;

    private readonly PoseSpace space = context.Space;

    public Alignment Assess(SearchState state)
    {
        var final = state.Population[0];
        // A doubtful pose stays doubtful under a field, so the search's own is judged even if the field starts from another.
        var searched = state.Fit is null ? final : state.Population[^1];
        var winner = state.Finalists[0];
        Rival[] rivals = [.. state.Finalists.Skip(1).Take(RivalsReported).Select(other => Compare(other, winner))];
        double[] sharpness = Sharpness([.. state.Finalists.Take(1 + RivalsProbed)]);
        var statistics = new PeakStatistics(
            Lead: rivals.Length == 0 ? LeadWithoutRival : 1 / Math.Max(1e-3, rivals[0].Strength) / plan.ChanceRatio,
            winner.TotalHits,
            state.Islands,
            sharpness[0],
            sharpness.Skip(1).DefaultIfEmpty().Average(),
            space.Plausibility(searched.Pose)
        );
        double? disagreement = Disagreement(searched.Pose);
        var last = context.Problem.AllLevels[state.History[^1].Level];
        var rules = new DoubtRules(
            space,
            state with
            {
                Population = [searched],
            },
            statistics,
            rivals.FirstOrDefault(),
            plan.ProbeShift,
            disagreement ?? 0
        );
        double floor = LeastError * last.Spacing;
        double moved = space.Distance(final.Pose, space.Limits.Initial);
        List<Doubt> doubts = [.. rules.All()];
        if (space.Distance(final.Pose, searched.Pose) is var replaced && replaced > GeneticStage.InitialPoseReach * space.Radius)
            doubts.Add(new ReplacedPose(replaced));
        if (state.Fit is not null)
            doubts.AddRange(FieldRules.DoubtsOf(state.Fit));
        return new(final.Pose, final.Score, doubts, rivals, statistics, state.History)
        {
            Transform = state.Transform,
            Deformation = state is { Deformation: { } field, Fit: { } fit } ? new(field, final.Pose.Affine, fit) : null,
            // The checks measure only the pose, so a deformable result gets no estimate.
            EstimatedError = state.Fit is null && disagreement is { } spread ? Math.Sqrt(spread * spread + floor * floor) : null,
            FarFromInitial = moved > GeneticStage.InitialPoseReach * space.Radius ? moved : null,
            Capped = state.Capped,
            Winner = winner,
        };
    }

    private Rival Compare(Candidate other, Candidate winner) =>
        new(
            other.Pose,
            winner.Score.Fitness > 0 ? other.Score.Fitness / winner.Score.Fitness : 1,
            space.Distance(other.Pose, winner.Pose),
            Decomposition.Of(other.Pose.Affine * winner.Pose.Affine.Inverse(), space.Dimensions).Degrees
        );

    /// <summary>
    /// Returns each optimum's sharpness, 1 - mean(evidence after a shift along an axis) / evidence. Matches of outlines alone
    /// have broad peaks, whereas matches of internal detail have sharp ones.
    /// </summary>
    private double[] Sharpness(Candidate[] optima)
    {
        Vec3[] shifts =
        [
            default,
            .. Enumerable
                .Range(0, 2 * space.Dimensions)
                .Select(i => Vec3.Axis(i / 2) * (i % 2 == 0 ? plan.ProbeShift : -plan.ProbeShift)),
        ];
        Work Probe(Pose pose, Vec3 shift) =>
            new ScoreWork(plan.Level, pose with { Affine = pose.Affine * Affine.Translation(shift) });
        var probes = context.Run([.. optima.SelectMany(optimum => shifts.Select(shift => Probe(optimum.Pose, shift)))]);
        static double Loss(Outcome[] around) =>
            around[0].Score.Evidence > 1e-6
                ? 1 - around.Skip(1).Average(probe => probe.Score.Evidence) / around[0].Score.Evidence
                : 0;
        return [.. probes.Chunk(shifts.Length).Select(Loss)];
    }

    /// <summary>The root-mean-square distance that the pose moves when it is optimised at each check level.</summary>
    private double? Disagreement(Pose pose)
    {
        if (plan.Checks.Length == 0)
            return null;
        var checks = context.Run([.. plan.Checks.Select(level => new OptimisationWork(level, pose, plan.CheckSteps))]);
        return Math.Sqrt(checks.Select(check => space.Distance(pose, check.Pose)).Average(distance => distance * distance));
    }
}
