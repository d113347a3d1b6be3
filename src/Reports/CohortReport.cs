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

/// <summary>One page of thumbnails, with what needs a look first.</summary>
internal static class CohortReport
{
    /// <summary>Keeps the page small enough for a browser.</summary>
    private const int MostThumbnails = 2000;

    public static string Tally(IReadOnlyList<CohortRow> rows) =>
        $"{rows.Count(row => row.Verdict == "ok")} ok, {rows.Count(row => row.Verdict == "doubtful")} doubtful, "
        + $"{rows.Count(row => row.Failed)} failed";

    /// <param name="rows">Each with a folder of its name beside the page.</param>
    /// <param name="thumbnail">The PNG for a name, if there is one.</param>
    /// <param name="hasReport">Whether a name's folder has a report.</param>
    public static string Render(IReadOnlyList<CohortRow> rows, Func<string, byte[]?> thumbnail, Func<string, bool> hasReport)
    {
        Html Link(CohortRow row, int place)
        {
            var shown =
                place < MostThumbnails && thumbnail(row.Name) is { } png ? Picture.Tag(png, "Edge overlay") : Html.Of($"report");
            return Html.Of($"""<a href="./{Uri.EscapeDataString(row.Name)}/report.html">{shown}</a>""");
        }
        Html Card(CohortRow row, int place)
        {
            string state = row.Failed ? "failed" : row.Verdict;
            var picture = !row.Failed && hasReport(row.Name) ? Link(row, place) : Html.Empty;
            return Html.Of(
                $"""
                <figure style="width:200px">{picture}
                <figcaption><b class="{state}">{state}</b> {row.Name}<br>{row.Message}</figcaption></figure>
                """
            );
        }
        static int Urgency(CohortRow row) =>
            row.Verdict == "doubtful" ? 0
            : row.Failed ? 1
            : 2;
        return Page.Of(
            "medreg: batch",
            Html.Of(
                $"""
                <h1>{Tally(rows)}</h1>
                <p class="note">The registered image's edges on the fixed image. A picture opens its report.</p>
                <div class="row">{rows.OrderBy(Urgency).Select(Card)}</div>
                """
            )
        );
    }
}
