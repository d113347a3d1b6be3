using MedReg.Core.Evaluation;
using MedReg.Core.Methods.Points;
using MedReg.Core.Methods.Projection;
using MedReg.Core.Verdict;

namespace MedReg.Pipelines.Results;

/// <summary>Writes the doubts and notes, with lengths in the given unit. A doubt begins with the likeliest remedy.</summary>
internal sealed class DoubtSentences(Problem problem, string unit)
{
    private const double LeastMissingNoted = 0.01,
        LeastHeldNoted = 0.25;

    /// <summary>Returns a doubt's sentence, and its code, which programs read and which never changes.</summary>
    public (string Code, string Sentence) Of(Doubt doubt) =>
        doubt switch
        {
            SizeMismatch(var ratio) => (
                "size-mismatch",
                $"Check the {Sizes}: one input's content is {ratio:F0} times as large as the other's."
            ),
            BetterMirrored(var strength) => (
                "mirrored",
                "Check whether one image is flipped, or add --allow-reflection: "
                    + $"a mirror image scores {100 * (strength - 1):F0} % more than this result."
            ),
            AtRotationLimit => ("rotation-limit", AtLimit("--max-rotation")),
            AtShiftLimit => ("shift-limit", AtLimit("--max-shift")),
            MissedOptimum(var distance) => (
                "missed-optimum",
                "Use the default optimizer and metric, or give a nearer --initial pose: "
                    + $"the result lies {Length(distance)} from the best optimum of the global search."
            ),
            ImplausibleScale when problem.Limits.IsScaleUnknown => (
                "implausible-scale",
                "Give the section's pixel size with --fixed-spacing or --moving-spacing: "
                    + "the size that was found is implausible for a section of this volume."
            ),
            ImplausibleScale(var least, var greatest) => (
                "implausible-scale",
                $"Use --transform rigid, or check the {Sizes}: the scale is implausible, from {least:F2} to {greatest:F2}."
            ),
            SmallOverlap(var overlap) => (
                "small-overlap",
                $"Check that both inputs cover the same anatomy: only {100 * overlap:F0} % of the smaller overlaps the other."
            ),
            FlatPeak(var shift, var loss) => (
                "flat-peak",
                "Check that both inputs show the same subject: the peak is no better than chance, "
                    + $"since a shift of {Length(shift)} costs only {100 * loss:F0} % of the score."
            ),
            StrongRival(var rival) => (
                "rival",
                $"{RivalAdvice}: a rival pose, {Length(rival.Distance)} away and rotated by {rival.Degrees:F0} degrees, "
                    + $"scores {100 * rival.Strength:F0} % of this one."
            ),
            WeakPeak(var lead) => (
                "weak-peak",
                "Check that both inputs show the same subject: "
                    + $"the peak scores only {100 * (lead - 1):F0} % more than a false one."
            ),
            Unconfirmed(var confirmations, var islands) => (
                "unconfirmed",
                $"Try --effort thorough: {confirmations} of {islands} independent searches found this pose, "
                    + "and it scores too little above the other optima."
            ),
            UnstableOptimum(var distance) => (
                "unstable",
                "Use a transform with fewer parameters, or inputs that cover more: "
                    + $"parts of them disagree on the pose by {Length(distance)}."
            ),
            ReplacedPose(var distance) => (
                "replaced-pose",
                $"Check the report: the deformation starts from a pose that fits better, {Length(distance)} from the search's."
            ),
            UncertainField(var trust) => (
                "uncertain-field",
                "Check the trust map, and mask what only one image shows: "
                    + $"the images determine the deformation poorly, with a mean trust of {100 * trust:F0} %."
            ),
            Folded(var nodes) => ("folded", $"Raise --smoothness: the deformation folds over itself at {nodes} of its nodes."),
            ImplausibleStrain(var low, var high) => (
                "implausible-strain",
                "Raise --smoothness, or mask what only one image shows: "
                    + $"the deformation changes the size of tissue by factors from {low:G2} to {high:G2}."
            ),
            PoorInverse(var voxels) => (
                "poor-inverse",
                $"Raise --smoothness: the inverse of the deformation is off by {voxels:G2} voxels on average."
            ),
            _ => throw new NotSupportedException($"{doubt.GetType().Name} has no sentence."),
        };

    /// <summary>Remarks that are not doubts. <paramref name="hasHeaders"/> is true if a scanner gave the initial pose.</summary>
    public IEnumerable<string> Notes(Alignment alignment, bool hasHeaders)
    {
        if (alignment.Pose.IsMirrored != problem.Limits.Initial.IsMirrored)
            yield return "The transform is a reflection: left and right are swapped between the inputs.";
        if (hasHeaders && alignment.FarFromInitial is { } distance)
            yield return $"The result lies {Length(distance)} from the pose that the headers or --initial give.";
        if (alignment.Deformation?.Fit.Missing is >= LeastMissingNoted and var missing)
            yield return $"About {100 * missing:F0} % of the foreground is in only one image, and was left out of the fit.";
        if (alignment.Deformation?.Fit.Held is >= LeastHeldNoted and var held)
            yield return $"The contrasts differ and deforming gained little, "
                + $"so about {100 * held:F0} % of the foreground was held in place; a lower --smoothness frees it.";
        if (alignment.Capped)
            yield return $"The search stopped at its limit of {alignment.PeakStatistics.Islands} islands; --effort raises it.";
        if (alignment.Converged == false)
            yield return "The last local optimisation stopped at its iteration limit, before it met its convergence test.";
    }

    private string Sizes => problem is PointProblem ? "units of the points" : "voxel sizes and units in the headers";

    private string RivalAdvice =>
        problem switch
        {
            PointProblem => "If the shape is symmetric, set --max-rotation",
            ProjectionProblem => "Check the geometry file",
            { Limits.Slab: not null } => "Compare the section with its cut, in its report",
            _ => "Narrow the search with --max-rotation, --max-shift or masks",
        };

    private static string AtLimit(string flag) => $"Raise {flag}: the search stopped at it, and the true pose may lie beyond.";

    private string Length(double length) => length >= 100 ? $"{length:F0} {unit}" : $"{length:G2} {unit}";
}
