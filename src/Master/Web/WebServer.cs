using System.Net;
using Google.Protobuf;
using Grpc.Core;
using MedReg.Master.Hosting;
using MedReg.Master.Jobs;
using MedReg.Pipelines.Results;
using MedReg.Reports;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Serilog;
using Api = MedReg.Protos.Jobs.V1;

namespace MedReg.Master.Web;

/// <summary>The master's web page, and the routes behind it. Their JSON is that of the gRPC API's messages.</summary>
internal sealed class WebServer(JobQueue queue)
{
    private const int JobsShown = 200,
        MaxSpecBytes = 64 << 10;

    private static readonly JsonFormatter Formatter = new(JsonFormatter.Settings.Default.WithFormatDefaultValues(true));

    public static HttpServer Start(IPEndPoint address, ServerSecurity security, JobQueue queue, ILogger log)
    {
        security.CheckExposure(address, log);
        var server = new HttpServer(
            address,
            HttpProtocols.Http1,
            security,
            _ => { },
            app =>
            {
                app.Use(new WebGuard(security, IPAddress.IsLoopback(address.Address)).Check);
                new WebServer(queue).Map(app);
            }
        );
        log.Information("web page at {Address}", server.Url);
        return server;
    }

    private async Task ExplainRefusals(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
        }
        catch (Exception error) when (error is InvalidProtocolBufferException or InvalidJsonException)
        {
            await WebGuard.Refuse(context, StatusCodes.Status400BadRequest, error.Message);
        }
        catch (Exception error) when (queue.RefusalFor(error) is { Status: var status })
        {
            await WebGuard.Refuse(
                context,
                status.StatusCode switch
                {
                    StatusCode.NotFound => StatusCodes.Status404NotFound,
                    StatusCode.FailedPrecondition => StatusCodes.Status409Conflict,
                    StatusCode.ResourceExhausted => context.Request.Path == "/api/files"
                        ? StatusCodes.Status413PayloadTooLarge
                        : StatusCodes.Status429TooManyRequests,
                    _ => StatusCodes.Status400BadRequest,
                },
                status.Detail
            );
        }
    }

    private static Task Send(HttpContext context, string type, string text)
    {
        context.Response.ContentType = type + "; charset=utf-8";
        return context.Response.WriteAsync(text);
    }

    private static Task Send(HttpContext context, IMessage message) =>
        Send(context, "application/json", Formatter.Format(message));

    private static string Asset(string name)
    {
        using var reader = new StreamReader(typeof(WebServer).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    private static string Route(HttpContext context, string name) => (string)context.Request.RouteValues[name]!;

    private void Map(WebApplication app)
    {
        var metrics = new ServiceMetrics(queue);
        app.Use(ExplainRefusals);
        app.MapGet(WebGuard.HealthPath, SendHealth);
        app.MapGet("/", context => Send(context, "text/html", Asset("index.html")));
        app.MapGet("/app.js", context => Send(context, "text/javascript", Asset("app.js")));
        app.MapGet("/app.css", context => Send(context, "text/css", Page.Style + Asset("app.css")));
        app.MapGet("/metrics", metrics.Write);
        app.MapGet("/api/overview", context => Send(context, queue.List(JobsShown)));
        app.MapGet("/jobs/{id}/{**file}", SendResult);
        app.MapPost("/api/files", Upload);
        app.MapPost("/api/jobs", Submit);
        app.MapPost("/api/jobs/{id}/cancel", context => Send(context, queue.Cancel(Route(context, "id"))));
        app.MapPost("/api/jobs/{id}/retry", context => Send(context, queue.Retry(Route(context, "id"))));
    }

    private Task SendHealth(HttpContext context) =>
        queue.Paused is [_, ..] cause
            ? WebGuard.Refuse(context, StatusCodes.Status503ServiceUnavailable, $"paused: {cause}")
            : Send(context, "text/plain", "serving");

    private Task SendResult(HttpContext context)
    {
        string path = Array.Find(queue.FilesOf(Route(context, "id")), file => file.Name == Route(context, "file")).Path
            ?? throw new RpcException(new(StatusCode.NotFound, "the job has no such file"));
        // A report of any release names its own script's hash, and the sandbox keeps that script from the service.
        context.Response.Headers.ContentSecurityPolicy =
            Page.Policy + "; script-src 'unsafe-inline'; sandbox allow-scripts; frame-ancestors 'none'";
        context.Response.ContentType = Path.GetFileName(path) switch
        {
            ResultFolder.ReportName => "text/html; charset=utf-8",
            var name when ResultFolder.RecordNames.Contains(name) => "application/json",
            _ => "application/octet-stream",
        };
        return context.Response.SendFileAsync(path);
    }

    private async Task Upload(HttpContext context)
    {
        queue.Uploads.CheckLength(context.Request.ContentLength ?? 0);
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
        async IAsyncEnumerable<ReadOnlyMemory<byte>> Chunks()
        {
            var buffer = new byte[1 << 16];
            int count;
            while ((count = await context.Request.Body.ReadAsync(buffer, context.RequestAborted)) > 0)
                yield return buffer.AsMemory(0, count);
        }
        await Send(context, new Api.StoredFile { Sha256 = await queue.Uploads.StoreAsync(Chunks(), context.RequestAborted) });
    }

    private async Task Submit(HttpContext context)
    {
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = MaxSpecBytes;
        using var reader = new StreamReader(context.Request.Body);
        await Send(context, queue.Submit(Api.JobSpec.Parser.ParseJson(await reader.ReadToEndAsync(context.RequestAborted))));
    }
}
