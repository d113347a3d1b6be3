using MedReg.Core.Evaluation;
using MedReg.Core.Methods.Points;
using MedReg.Core.Methods.Projection;
using MedReg.Core.Verdict;

namespace MedReg.Pipelines.Results;

/// <summary>Puts the verdict's doubts into words, each with what to do about it.</summary>
internal static class DoubtSentences
{
    public static string Of(Doubt doubt, Problem problem) =>
        doubt switch
        {
            FlatPeak(var shift, var loss) =>
                $"The peak is no better than chance: a shift of {shift:G2} costs only {100 * loss:F0} % of the score. "
                    + "Check that both inputs show the same subject.",
            StrongRival(var rival) => $"A rival pose, {rival.Distance:G3} away and turned by {rival.Degrees:F0} degrees, "
                + $"scores {100 * rival.Strength:F0} % of the best. {RivalAdvice(problem)}",
            SmallOverlap(var overlap) =>
                $"Only {100 * overlap:F0} % of the smaller input overlaps the other. Check that both cover the same anatomy.",
            MissedOptimum(var distance) => $"The result lies {distance:G3} from the best optimum of the global search. "
                + "Give a nearer --initial pose, or use the default optimizer and metric.",
            UnstableOptimum(var distance) =>
                $"The optimum moves by {distance:G2} when the two images swap roles, so they do not pin the pose down. "
                    + "Use scans that cover more, or a transform with fewer parameters.",
            ImplausibleScale(var least, var greatest) => $"The scale is implausible, from {least:F2} to {greatest:F2}. "
                + "Check the voxel sizes in the headers, or use --transform rigid.",
            AtRotationLimit => AtLimit("--max-rotation"),
            AtShiftLimit => AtLimit("--max-shift"),
            _ => throw new NotSupportedException($"{doubt.GetType().Name} has no sentence."),
        };

    private static string AtLimit(string flag) =>
        $"The search stopped at {flag}; the true pose may lie beyond it. Raise the limit.";

    private static string RivalAdvice(Problem problem) =>
        problem switch
        {
            PointProblem => "The shape may be symmetric: try --max-rotation, or --effort thorough.",
            ProjectionProblem => "Check the geometry file, or try --effort thorough.",
            _ => "Narrow the search with --max-rotation, --max-shift or masks, or try --effort thorough.",
        };
}
