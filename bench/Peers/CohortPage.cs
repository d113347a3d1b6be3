using MedReg.Bench.Support;
using MedReg.Core.Numerics;
using MedReg.Master.Batches;
using MedReg.Reports;

namespace MedReg.Bench.Peers;

/// <summary>
/// A cohort's page of 1,000 rows with one real result's picture in each, in a Chromium that has to start for it.
/// </summary>
internal static class CohortPage
{
    private const int Rows = 1000;

    public static void Run(string[] args)
    {
        using var workspace = new Workspace();
        File.WriteAllText(
            workspace.In("one.csv"),
            $"name,fixed,moving\nrow,{Workspace.Data("head/t1.nii.gz")},{Workspace.Data("head/pd.nii.gz")}\n"
        );
        workspace.Time(Workspace.Medreg, "batch", "one.csv", "-o", "one");
        var content = RowFolder.ContentOf(workspace.In("one/row"));
        byte[]? thumbnail = RowFolder.ThumbnailOf(workspace.In("one/row"));
        foreach (int count in (int[])[1, Rows])
        {
            CohortRow[] rows =
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(i => new CohortRow($"sub-{i}", "t1.nii.gz", "pd.nii.gz", "ok", (0.6, 1), "")),
            ];
            using (var file = File.Create(workspace.In("index.html")))
                CohortReport.Render(rows, [.. rows.Select(_ => content)], _ => thumbnail).WriteTo(file);
            string[] command =
            [
                .. "chromium --headless --disable-gpu --disable-background-networking --disable-component-update".Split(' '),
                .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
                $"--user-data-dir={workspace.In("profile")}",
                "--screenshot=page.png",
                "--window-size=1366,768",
                workspace.In("index.html"),
            ];
            double seconds = Enumerable.Range(0, 5).Select(_ => workspace.Time(command)).Median();
            Console.WriteLine(
                $"{count} row(s), {new FileInfo(workspace.In("index.html")).Length / 1e6:F1} MB: {seconds:F2} s to a screenshot"
            );
        }
    }
}
