using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Worker;

namespace MedReg.Cli.Commands;

internal sealed class WorkerCommand : MedRegCommand
{
    private readonly MasterFlags master;
    private readonly ComputeFlags compute;
    private readonly SharedFolderFlags shared;
    private readonly Option<string?> name;
    private readonly Option<int?> cache;
    private readonly Option<bool> once;
    private readonly Option<double?> giveUp;

    public WorkerCommand()
        : base("worker", "Compute for a master.", "MEDREG_TOKEN=... medreg worker --master http://head-node:7070")
    {
        master = new(this);
        compute = new(this);
        shared = new(this, "Read inputs and write results in this folder, when a job names them.");
        name = this.Flag<string?>("--name", "NAME", "How the master's logs call this worker. Default: host and process id.");
        cache = this.Flag<int?>("--cache", "MB", "Memory for volumes kept between jobs. Default: a quarter of what is granted.");
        once = this.Switch("--once", "Exit when the master finishes, instead of waiting for the next.");
        giveUp = this.Flag<double?>("--give-up", "SECONDS", "Exit with 1 after this long without a master. Default: never.");
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        if (parsed.GetValue(cache) < 0 || parsed.GetValue(giveUp) is < 0 or > 1e9 or double.NaN)
            throw new BadInputException("--cache and --give-up must not be negative");
        using var executor = compute.Executor(parsed);
        var resources = WorkerResources.Of(executor, (long?)parsed.GetValue(cache) << 20) with { Shared = shared.Read(parsed) };
        var worker = new GrpcWorker(master.Read(parsed), resources, Logs.Text)
        {
            Name = parsed.GetValue(name) ?? $"{Environment.MachineName}-{Environment.ProcessId}",
            Once = parsed.GetValue(once),
            Timeout = parsed.GetValue(giveUp) is { } seconds ? TimeSpan.FromSeconds(seconds) : TimeSpan.MaxValue,
        };
        worker.RunAsync(cancellation).GetAwaiter().GetResult();
        return ExitCode.Done;
    }
}
