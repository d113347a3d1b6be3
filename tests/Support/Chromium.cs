using PuppeteerSharp;

namespace MedReg.Tests.Support;

internal static class Chromium
{
    public static Task<string> Text(this IPage page, string selector) =>
        page.EvaluateFunctionAsync<string>("selector => document.querySelector(selector).innerText", selector);

    public static Task Until(this IPage page, string expression) =>
        page.WaitForExpressionAsync(expression, new() { Timeout = 120_000, PollingInterval = 20 });

    /// <summary>Drags a file or a folder onto an element, as from a file manager.</summary>
    public static async Task Drop(this IPage page, string selector, params string[] paths)
    {
        double[] place = await page.EvaluateFunctionAsync<double[]>(
            "selector => { const box = document.querySelector(selector).getBoundingClientRect(); return [box.x + 9, "
                + "box.y + 9]; }",
            selector
        );
        var data = new
        {
            items = Array.Empty<object>(),
            files = paths,
            dragOperationsMask = 1,
        };
        foreach (string type in (string[])["dragEnter", "dragOver", "drop"])
            await page.Client.SendAsync(
                "Input.dispatchDragEvent",
                new
                {
                    type,
                    x = place[0],
                    y = place[1],
                    data,
                }
            );
    }

    /// <summary>Clicks, and waits for the file to be saved.</summary>
    public static async Task Download(this IPage page, string selector, string path)
    {
        await page.Client.SendAsync(
            "Browser.setDownloadBehavior",
            new { behavior = "allow", downloadPath = Path.GetDirectoryName(path) }
        );
        await page.ClickAsync(selector);
        // Chromium reserves the name with an empty file, and then moves the whole download over it.
        Child.Until(() => new FileInfo(path) is { Exists: true, Length: > 0 }, () => $"{path} was never downloaded");
    }

    /// <summary>A headless Chromium that looks up no host name.</summary>
    public static Task<IBrowser> Launch() =>
        Puppeteer.LaunchAsync(
            new()
            {
                ExecutablePath = Repository.Tool("chromium"),
                Timeout = 120_000,
                DefaultViewport = new() { Width = 1100, Height = 900 },
                Args =
                [
                    "--disable-gpu",
                    "--disable-quic",
                    "--disable-component-update",
                    "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\"",
                    .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
                ],
            }
        );
}
