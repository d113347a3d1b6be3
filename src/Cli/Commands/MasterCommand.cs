using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Master.Dispatch;
using MedReg.Master.Hosting;
using MedReg.Master.Jobs;
using MedReg.Master.Web;

namespace MedReg.Cli.Commands;

internal sealed class MasterCommand : MedRegCommand
{
    private const int DefaultPort = 7070,
        DefaultQueue = 10_000,
        DefaultUploadMegabytes = 4096;

    private readonly ListenFlags listen;
    private readonly ComputeFlags compute;
    private readonly Option<string> state;
    private readonly Option<string?> web,
        logFormat;
    private readonly Option<bool> noCompute;
    private readonly Option<int?> jobs,
        maxQueue,
        maxUpload;
    private readonly Option<double?> keepDays;

    public MasterCommand()
        : base(
            "master",
            "Run as a service with a durable queue of jobs.",
            "medreg master --listen :7070 --state /srv/medreg --web :8080"
        )
    {
        listen = new(this, $"For clients and workers. Default: loopback, port {DefaultPort}.");
        state = this.Flag<string>("--state", "DIR", "Where jobs, scans and results are kept.");
        state.Required = true;
        web = this.Flag<string?>("--web", "HOST:PORT", "Serve the web page and the metrics here.");
        compute = new(this);
        noCompute = this.Switch("--no-compute", "Leave all evaluations to the workers.");
        jobs = this.Flag<int?>("--jobs", "N", "How many jobs run at once. Default: two for each worker, up to 32.");
        maxQueue = this.Flag<int?>("--max-queue", "N", $"The most jobs that may wait or run. Default: {DefaultQueue}.");
        maxUpload = this.Flag<int?>("--max-upload", "MB", $"The largest file. Default: {DefaultUploadMegabytes}.");
        keepDays = this.Flag<double?>(
            "--keep-days",
            "DAYS",
            "Delete jobs and their scans this long after they end. Default: never."
        );
        logFormat = this.Choice("--log-format", ["text", "json"], "Default: text on a terminal, otherwise json.");
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        if (
            parsed.GetValue(jobs) < 1
            || parsed.GetValue(maxQueue) < 1
            || parsed.GetValue(maxUpload) < 1
            || parsed.GetValue(keepDays) is <= 0 or >= 1e6 or double.NaN
        )
            throw new BadInputException("--jobs, --max-queue, --max-upload and --keep-days must be positive");
        var log =
            (parsed.GetValue(logFormat) ?? (Console.IsErrorRedirected ? "json" : "text")) == "json" ? Logs.Json() : Logs.Text;
        var (address, security) = (
            listen.Address(parsed) ?? new(System.Net.IPAddress.Loopback, DefaultPort),
            listen.Security(parsed)
        );
        var webAddress = parsed.GetValue(web) is { } text ? ListenAddress.Parse(text, "--web") : null;
        var limits = new ServiceLimits(
            parsed.GetValue(maxQueue) ?? DefaultQueue,
            (long)(parsed.GetValue(maxUpload) ?? DefaultUploadMegabytes) << 20,
            parsed.GetValue(keepDays) is { } days ? TimeSpan.FromDays(days) : null
        );

        using var folder = new StateFolder(parsed.GetRequiredValue(state));
        using var executor = compute.Executor(parsed);
        using var hub = new WorkerHub(parsed.GetValue(noCompute) ? null : executor, log);
        int? slots = parsed.GetValue(jobs);
        using var queue = new JobQueue(
            folder,
            limits,
            hub,
            new(executor.Pool, hub.Open) { Slots = () => slots ?? hub.JobSlots },
            log
        );
        using var page = webAddress is null ? null : WebServer.Start(webAddress, security, queue, log);
        using var server = GrpcServer.Start(address, security, hub, log, queue);
        queue.Serve(cancellation);
        log.Information("stopped; unfinished jobs go on at the next start");
        hub.Dispose();
        return ExitCode.Done;
    }
}
