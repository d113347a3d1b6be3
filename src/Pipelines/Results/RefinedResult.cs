using MedReg.Formats.Stored;
using MedReg.Pipelines.Jobs;

namespace MedReg.Pipelines.Results;

/// <summary>Adds a large image's finer fields, and the doubts about them, to the record of its overviews.</summary>
internal static class RefinedResult
{
    public static ResultRecord Of(ResultRecord record, RefinedField refined)
    {
        var scores = refined.Scores;
        List<(string Code, string Sentence)> doubts = [];
        if (scores.Failed is [var worst, ..] && scores.CentreOf(worst) is var centre)
        {
            string place = string.Join(", ", Enumerable.Range(0, record.Dimensions()).Select(axis => $"{centre[axis]:G5}"));
            doubts.Add(
                (
                    "failed-blocks",
                    $"Look at the report's blocks: {scores.Failed.Length} of {scores.Judged.Length} "
                        + $"agree far less than the others, the worst around ({place}) {record.Fixed.Unit()}."
                )
            );
        }
        if (refined.Folds > 0 && record.ReasonCodes?.Contains("folded") != true)
            doubts.Add(
                ("folded", $"Raise --smoothness: the deformation folds over itself at {refined.Folds} of its finer nodes.")
            );
        return record with
        {
            Deformation = record.Deformation! with
            {
                FormatVersion = DeformationRecord.RefinedVersion,
                Refinement = refined.Record,
            },
            Verdict = doubts.Count > 0 ? ResultRecord.Doubtful : record.Verdict,
            Reasons = [.. record.Reasons, .. doubts.Select(doubt => doubt.Sentence)],
            ReasonCodes = [.. record.ReasonCodes ?? [], .. doubts.Select(doubt => doubt.Code)],
        };
    }
}
