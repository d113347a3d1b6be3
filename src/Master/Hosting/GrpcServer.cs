using System.Net;
using Grpc.Core;
using MedReg.Master.Dispatch;
using MedReg.Protos;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Serilog;

namespace MedReg.Master.Hosting;

/// <summary>The master's gRPC port. Everything but the health check needs the token.</summary>
internal static class GrpcServer
{
    public static HttpServer Start(
        IPEndPoint address,
        ServerSecurity security,
        WorkerHub hub,
        ILogger log,
        Jobs.JobQueue? queue = null
    )
    {
        security.CheckExposure(address, log);

        var server = new HttpServer(
            address,
            HttpProtocols.Http2,
            security,
            services =>
            {
                services.AddGrpc(options => options.MaxReceiveMessageSize = Protocol.MaxMessageBytes);
                services.AddSingleton(new HealthService(hub.Scheduler)).AddSingleton(new WorkersService(hub));
                if (queue is not null)
                    services.AddGrpcReflection().AddSingleton(new JobsService(queue));
            },
            app =>
            {
                app.Use(
                    (context, next) =>
                        context.Request.Path.StartsWithSegments("/grpc.health.v1.Health")
                        || security.Admits(context.Request.Headers.Authorization)
                            ? next(context)
                            : Refuse(context, log)
                );
                app.MapGrpcService<HealthService>();
                app.MapGrpcService<WorkersService>();
                if (queue is null)
                    return;
                app.MapGrpcService<JobsService>();
                app.MapGrpcReflectionService();
            }
        );
        log.Information("listening on {Address}", server.Url);
        return server;
    }

    private static Task Refuse(HttpContext context, ILogger log)
    {
        log.Warning("refused a call from {Peer}: the token is missing or wrong", context.Connection.RemoteIpAddress);
        context.Response.ContentType = "application/grpc";
        context.Response.Headers.GrpcStatus = $"{(int)StatusCode.Unauthenticated}";
        context.Response.Headers.GrpcMessage = "the token is missing or wrong";
        return Task.CompletedTask;
    }
}
