using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

public class ReportTests : Sandbox
{
    [SkippableFact]
    public async Task The_report_works_offline_and_keeps_file_names_as_text()
    {
        const string Name = "it's <img src=x onerror=document.title='hacked'> $(reboot).nii";
        SavePair();
        File.Move(In("moving.nii"), In(Name));
        Medreg("register", "fixed.nii", Name, "-o", "out", "--seed", "5").Succeeded();

        await using var browser = await Browser.Launch();
        var page = await browser.NewPageAsync();
        var requests = new List<string>();
        page.Request += (_, request) => requests.Add(request.Request.Url);
        await page.GoToAsync(new Uri(In("out/report.html")).AbsoluteUri);

        string text = await page.EvaluateExpressionAsync<string>("document.body.innerText");
        Assert.StartsWith("Verdict: ok", text);
        Assert.Contains(Name, text);
        Assert.Equal(
            14,
            await page.EvaluateExpressionAsync<int>("[...document.images].filter(image => image.naturalWidth > 0).length")
        );
        Assert.Single(requests, url => !url.StartsWith("data:", StringComparison.Ordinal));
        await page.FocusAsync("input[type=range]");
        await page.Keyboard.PressAsync("End");
        Assert.Matches(
            @"^inset\(0px 0(%|px)",
            await page.EvaluateExpressionAsync<string>("getComputedStyle(document.querySelector('.top')).clipPath")
        );

        string command = await page.EvaluateExpressionAsync<string>("[...document.querySelectorAll('pre')].at(-1).innerText");
        Start($"PATH={Path.GetDirectoryName(Repository.Program)}", "/bin/sh", "-c", command).Succeeded();
        Assert.Equal(Bits("out"), Bits("result"));
    }
}
