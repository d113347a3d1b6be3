using System.Net;
using MedReg.Tests.Support;

namespace MedReg.Tests.EndToEnd;

public class WebTests : ServiceSandbox
{
    private readonly string site;

    public WebTests() => site = Url(StartService("--web", ":0", "--max-upload", "2"), "web page at");

    [Fact]
    public async Task Every_route_but_the_health_check_needs_the_token()
    {
        foreach (
            string route in new[]
            {
                "GET /",
                "GET /app.js",
                "GET /app.css",
                "GET /metrics",
                "GET /api/overview",
                "GET /jobs/x/result.json",
                "POST /api/files",
                "POST /api/jobs",
                "POST /api/jobs/x/cancel",
            }
        )
        {
            Assert.Equal(HttpStatusCode.Unauthorized, (await Send(route, null)).StatusCode);
            Assert.Equal(HttpStatusCode.Unauthorized, (await Send(route, "wrong")).StatusCode);
        }
        Assert.Equal(HttpStatusCode.OK, (await Send("GET /health", null)).StatusCode);
        Assert.Contains("medreg_jobs{state=\"queued\"} 0", await (await Send("GET /metrics", Token)).Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task Other_sites_other_host_names_and_oversized_uploads_are_refused()
    {
        Assert.Equal(HttpStatusCode.OK, (await Send("POST /api/files", Token, 10, ("X-Medreg", "1"))).StatusCode);
        Assert.Equal(HttpStatusCode.Forbidden, (await Send("POST /api/files", Token, 10)).StatusCode);
        Assert.Equal(
            HttpStatusCode.Forbidden,
            (await Send("GET /api/overview", Token, 0, ("Sec-Fetch-Site", "cross-site"))).StatusCode
        );
        Assert.Equal(HttpStatusCode.Forbidden, (await Send("GET /", Token, 0, ("Host", "rebound.example"))).StatusCode);
        Assert.Equal(
            HttpStatusCode.RequestEntityTooLarge,
            (await Send("POST /api/files", Token, 3 << 20, ("X-Medreg", "1"), ("Expect", "100-continue"))).StatusCode
        );

        string id = Submit();
        Ask("fetch", id, "-o", "out", "--wait").Succeeded();
        Assert.Equal(HttpStatusCode.OK, (await Send($"GET /jobs/{id}/result.json", Token)).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await Send($"GET /jobs/{id}/..%2F..%2Fmedreg.db", Token)).StatusCode);
    }

    [SkippableFact]
    public async Task A_user_submits_a_pair_watches_it_finish_and_opens_its_report()
    {
        const string Name = "<script>document.title='hacked'<img src=x>.nii";
        File.Move(In("moving.nii"), In(Name));
        await using var browser = await Browser.Launch();
        var page = await browser.NewPageAsync();
        page.DefaultTimeout = 120_000;
        await page.AuthenticateAsync(new() { Username = "anyone", Password = Token });
        await page.GoToAsync(site);

        await (await page.QuerySelectorAsync("[name=fixed]")).UploadFileAsync(In("fixed.nii"));
        await (await page.QuerySelectorAsync("[name=moving]")).UploadFileAsync(In(Name));
        await page.ClickAsync("form button");
        var link = await page.WaitForSelectorAsync("#jobs a");

        Assert.Contains(Name, await page.EvaluateExpressionAsync<string>("document.getElementById('jobs').innerText"));
        Assert.Contains("master", await page.EvaluateExpressionAsync<string>("document.getElementById('workers').innerText"));
        await Task.WhenAll(page.WaitForNavigationAsync(), link.ClickAsync());
        Assert.StartsWith("Verdict: ok", await page.EvaluateExpressionAsync<string>("document.body.innerText"));
        Assert.True(await page.EvaluateExpressionAsync<bool>("document.images[0].naturalWidth > 0"));
    }

    private async Task<HttpResponseMessage> Send(
        string route,
        string token,
        int bodyBytes = 0,
        params (string Name, string Value)[] headers
    )
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var request = new HttpRequestMessage(new(route.Split(' ')[0]), site + route.Split(' ')[1])
        {
            Content = bodyBytes > 0 ? new ByteArrayContent(new byte[bodyBytes]) : null,
        };
        if (token is not null)
            request.Headers.Authorization = new("Bearer", token);
        foreach (var (name, value) in headers)
            request.Headers.Add(name, value);
        return await http.SendAsync(request);
    }
}
