using System.Security.Cryptography;
using System.Text;

namespace MedReg.Reports;

/// <summary>The frame of every report: one file that needs nothing from the network, and may load nothing from it.</summary>
internal static class Page
{
    public static string Style { get; } = Resource("report.css");

    private static readonly string Script = Resource("report.js");

    public static string Policy { get; } =
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
        + $"script-src 'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(Script)))}'";

    public static string Of(string title, Html body) =>
        Html.Of(
            $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{Policy}">
            <title>{title}</title>
            <style>{new Html(Style)}</style>
            </head>
            <body>
            {body}
            <footer>Made by medreg. Research software, not a medical device.</footer>
            <script>{new Html(Script)}</script>
            </body>
            </html>

            """
        ).Markup;

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
