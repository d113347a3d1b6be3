using System.IO.Compression;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using MedReg.Master.Client;
using MedReg.Pipelines.Requests;
using MedReg.Tests.Support;
using PuppeteerSharp;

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
                "POST /api/jobs/x/delete",
                "POST /api/folders",
                "GET /api/jobs/x/files",
                "GET /api/jobs/x/archive",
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

    [Fact]
    public async Task Uploads_lead_the_master_to_no_other_file()
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(site) };
        http.DefaultRequestHeaders.Authorization = new("Bearer", Token);
        http.DefaultRequestHeaders.Add("X-Medreg", "1");
        async Task<string> Post(string route, HttpContent content) =>
            await (await http.PostAsync(route, content)).Content.ReadAsStringAsync();
        async Task<string> Stored(byte[] bytes) =>
            (string)JsonNode.Parse(await Post("/api/files", new ByteArrayContent(bytes)))["sha256"];
        Task<string> Pair(string dataFile) =>
            Post(
                "/api/folders",
                new MultipartFormDataContent
                {
                    {
                        new StringContent($"NDims = 2\nDimSize = 2 2\nElementType = MET_UCHAR\nElementDataFile = {dataFile}\n"),
                        "file",
                        "a.mhd"
                    },
                    { new ByteArrayContent([1, 2, 3, 4]), "file", "../../../a.raw" },
                }
            );

        Assert.Contains("\"size\":\"2 x 2 x 1\"", await Pair("a.raw"));
        string refused = await Pair(In("fixed.nii"));
        Assert.Contains("outside", refused);
        Assert.DoesNotContain("sha256", refused);
        Assert.Empty(Directory.GetFileSystemEntries(In("state"), "a.raw", SearchOption.AllDirectories));

        string image = await Stored(File.ReadAllBytes(In("fixed.nii")));
        async Task<string> StartingFrom(string text) =>
            await Post(
                $"/api/jobs?initial={await Stored(Encoding.UTF8.GetBytes(text))}",
                new StringContent($$$"""{"fixed": {"sha256": "{{{image}}}"}, "moving": {"sha256": "{{{image}}}"}}""")
            );
        const string Shift = "(Transform \"TranslationTransform\")\n(TransformParameters 3 0 0)\n";
        File.WriteAllText(In("first.txt"), Shift);
        Assert.Contains(
            "cannot be uploaded",
            await StartingFrom($"{Shift}(InitialTransformParametersFileName \"{In("first.txt")}\")")
        );
        Ask("fetch", (string)JsonNode.Parse(await StartingFrom(Shift))["id"], "-o", "out", "--wait").Succeeded();
        Assert.Equal(-3, Matrix(Result("out")["initial"]).Shift.X);
    }

    [SkippableFact]
    public async Task A_DICOM_folder_goes_from_drop_to_download()
    {
        const string Name = "<script>document.title='hacked'<img src=x>.nii";
        Python("write_dicom_study.py", "fixed.nii", "<i>study");
        File.WriteAllText(In("<i>study/README"), "Two series.");
        File.Move(In("moving.nii"), In(Name));
        await using var browser = await Chromium.Launch();
        var page = await Open(browser);

        await page.Drop("[data-input=fixed]", In("<i>study"));
        await (await page.QuerySelectorAsync("[name=moving]")).UploadFileAsync(In(Name));
        await page.Until("document.querySelector('.zone select')");
        Assert.Contains("Left out: README", await page.Text(".zone"));
        await page.SelectAsync(".zone select", "1");
        await page.SelectAsync("[name=effort]", "quick");
        await page.ClickAsync("#start");
        await page.Until("document.querySelector('#jobs a')");
        Assert.Contains($"{Name} to <i>study (2_head)", await page.Text("#jobs"));
        Assert.Contains("master", await page.Text("#workers"));

        string id = (await page.Text("#jobs small")).Split(' ')[0];
        await page.Download("#jobs a[href$=archive]", In($"medreg-{id}.zip"));
        ZipFile.ExtractToDirectory(In($"medreg-{id}.zip"), Folder);
        Medreg("register", "<i>study/head", Name, "-o", "local", "--effort", "quick", "--only-transform").Succeeded();
        Assert.Equal(Bits("local"), Bits($"medreg-{id}"));
        await page.ClickAsync("#jobs summary");
        await page.Until("document.querySelector('#jobs details a')");
        await page.Download("#jobs a[download='registered.nii.gz']", In("registered.nii.gz"));
        Assert.Equal(File.ReadAllBytes(In($"medreg-{id}/registered.nii.gz")), File.ReadAllBytes(In("registered.nii.gz")));

        await Task.WhenAll(page.WaitForNavigationAsync(), page.ClickAsync("#jobs a"));
        Assert.StartsWith("Verdict: ok", await page.Text("body"));
        await page.Until("!document.getElementById('viewer').hidden");
    }

    [SkippableFact]
    public async Task Jobs_of_other_kinds_are_submitted_found_paged_retried_and_deleted()
    {
        File.WriteAllText(In("empty.csv"), "x,y\n");
        File.WriteAllText(In("points.csv"), "x,y\n0,0\n9,1\n4,7\n1,5\n8,8\n3,2\n");
        await using var browser = await Chromium.Launch();
        var page = await Open(browser);
        page.Dialog += (_, asked) => asked.Dialog.Accept();
        await page.SelectAsync("#kind", "Match points");
        await page.ClickAsync("#start");
        await page.Until("document.getElementById('outcome').value.includes('Fixed points')");
        await page.Drop("[data-input='match.fixed']", In("points.csv"));
        await page.Drop("[data-input='match.moving']", In("empty.csv"));
        // The uploads' progress bars move the button, so a click at its earlier position would miss it.
        await page.Until("document.querySelectorAll('.zone li').length == 2 && !document.querySelector('.zone progress')");
        await page.ClickAsync("#start");
        await page.Until("document.querySelector('#jobs b.failed')");

        using var client = Client();
        using var submission = new Submission(
            new MatchRequest(new(In("points.csv")), [new(In("points.csv"))], new(), new() { Local = true })
        );
        for (int i = 0; i < 26; i++)
        {
            submission.Spec.Name = $"Subject {i}";
            client.Submit(submission);
        }
        await page.Until("document.getElementById('shown').value == '1 to 25 of 27'");
        await page.ClickAsync("#older");
        await page.Until("document.getElementById('shown').value == '26 to 27 of 27'");
        await page.TypeAsync("#search", "subject 2");
        await page.Until("document.getElementById('shown').value == '1 to 7 of 7'");
        await page.ReloadAsync();
        await page.SelectAsync("#state", "failed");
        await page.Until("document.getElementById('shown').value == '1 to 1 of 1'");

        var failed = client.List().Jobs[^1];
        await page.ClickAsync("#jobs button");
        Child.Until(() => client.Get(failed.Id).Ended > failed.Ended, () => "it was never run again");
        await page.Until("document.querySelector('#jobs button + button')");
        await page.EvaluateExpressionAsync("document.querySelector('#jobs button + button').click()");
        Child.Until(() => client.List().Matching == 26, () => "it was never deleted");
    }

    private async Task<IPage> Open(IBrowser browser)
    {
        var page = await browser.NewPageAsync();
        page.DefaultTimeout = 120_000;
        await page.AuthenticateAsync(new() { Username = "anyone", Password = Token });
        await page.GoToAsync(site);
        return page;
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
