using PuppeteerSharp;

namespace MedReg.Tests.Support;

internal static class Browser
{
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
