namespace MedReg.Reports;

/// <summary>How one registration of many ended. A failed one has no verdict.</summary>
internal sealed record CohortRow(
    string Name,
    string Fixed,
    string Moving,
    string Verdict,
    (double Value, double Overlap)? Score,
    string Message
)
{
    public bool Failed => Verdict == "";
}

/// <summary>What a row's folder adds to it.</summary>
/// <param name="Stamp">Changes when the result does, so that a review of an earlier one is not taken for its own.</param>
/// <param name="HasReport">Whether there is a report.html.</param>
/// <param name="Thumbnail">The name of its small picture, if there is one.</param>
/// <param name="Figures">Null unless the job found one transform.</param>
internal sealed record RowContent(string Stamp, bool HasReport, string? Thumbnail, RowFigures? Figures);

/// <param name="Kind">Only rows of one kind are compared.</param>
/// <param name="Score">At the finest level.</param>
/// <param name="Overlap">From 0 to 1.</param>
/// <param name="Degrees">The whole rotation.</param>
/// <param name="Size">Of the moving input over the fixed one, as a length.</param>
internal sealed record RowFigures(string Kind, double Score, double Overlap, double Degrees, double Size);
