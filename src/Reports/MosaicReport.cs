using MedReg.Core.Imaging;
using MedReg.Core.Results;

namespace MedReg.Reports;

internal static class MosaicReport
{
    private const int Side = 1000;

    public static string Render(MosaicRecord record, Volume[] mosaic, string[] command)
    {
        var reduced = Array.ConvertAll(mosaic, channel =>
            Pyramid
                .Reduce(new(channel, null), Math.Max(1, Math.Max(channel.Grid.Width, channel.Grid.Height) / (double)Side))
                .Intensity
        );
        var (width, height, _, _) = reduced[0].Grid;
        byte At(int channel, int x, int y) => reduced[Math.Min(channel, reduced.Length - 1)].Values[y * width + x];
        string Name(int view) => record.Views[view].Path;
        return Page.Of(
            "medreg: mosaic",
            Html.Of(
                $"""
                <section class="verdict {record.Verdict}">
                <h1>Verdict: {record.Verdict}</h1>
                {record.Reasons.Select(reason => Html.Of($"<p>{reason}</p>"))}
                <p class="note">{record.Views.Count(view =>
                    view.Result is not null
                )} of {record.Views.Length} views, in the frame of {Name(record.Reference)}</p>
                </section>
                <h2>Mosaic</h2>
                {new Picture(width, height, (x, y) => new(At(0, x, y), At(1, x, y), At(2, x, y))).ToTag("The mosaic")}
                <h2>Overlaps</h2>
                <table><tr><th>View</th><th>View</th><th>Overlap</th><th>Misfit after adjustment (px)</th></tr>
                {record.Pairs.Select(pair =>
                    Html.Of(
                        $"<tr><td>{Name(pair.First)}</td><td>{Name(pair.Second)}</td><td>{100 * pair.Overlap:F0} %</td><td>{pair.Misfit:F2}</td></tr>"
                    )
                )}
                </table>
                <h2>To reproduce it</h2>
                <pre>{ShellWords.Join(command)}</pre>
                """
            )
        );
    }
}
