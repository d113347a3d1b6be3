using System.CommandLine;
using MedReg.Core.Evaluation;
using MedReg.Core.Numerics;
using MedReg.Master.Dispatch;
using MedReg.Master.Hosting;
using MedReg.Pipelines.Running;
using MedReg.Transport.Mpi;
using MedReg.Worker;

namespace MedReg.Cli.Options;

/// <summary>Where a command's evaluations run: on threads, or also on gRPC workers or MPI ranks.</summary>
internal sealed class ClusterFlags(Command command)
{
    private const double DefaultTimeout = 600;

    private readonly ComputeFlags compute = new(command);
    private readonly ListenFlags listen = new(command, "Let gRPC workers join here. With no host, loopback.");
    private readonly Option<int> minWorkers = command.Flag<int>(
        "--min-workers",
        "N",
        "With --listen, wait for this many workers before starting."
    );
    private readonly Option<double?> timeout = command.Flag<double?>(
        "--worker-timeout",
        "SECONDS",
        $"How long to wait for workers. Default: {DefaultTimeout}."
    );
    private readonly Option<bool> noCompute = command.Switch("--no-compute", "Leave all evaluations to the workers.");
    private readonly Option<bool> mpi = command.Switch(
        "--mpi",
        "Under mpiexec or srun: rank 0 is the master, and the others are workers."
    );

    public TokenFlags Token => listen.Token;

    public bool IsGiven(ParseResult parsed) => listen.IsGiven(parsed) || parsed.GetValue(mpi);

    /// <summary>Runs <paramref name="job"/> on the master; other MPI ranks work for it instead. Returns the exit code.</summary>
    public int Run(ParseResult parsed, Func<ComputeResources, int> job, CancellationToken cancellation)
    {
        bool useGrpc = listen.IsGiven(parsed),
            useMpi = parsed.GetValue(mpi);
        if (useGrpc && useMpi)
            throw new BadInputException("give --listen or --mpi, not both");
        if (parsed.GetValue(minWorkers) < 0 || parsed.GetValue(timeout) is <= 0 or > 1e9 or double.NaN)
            throw new BadInputException("--min-workers and --worker-timeout must be positive");
        if (!useGrpc && parsed.GetValue(minWorkers) > 0)
            throw new BadInputException("--min-workers needs --listen");
        if (useGrpc)
            return OverGrpc(parsed, job, cancellation);
        if (useMpi)
            return OverMpi(parsed, job, cancellation);
        if (parsed.GetValue(noCompute))
            throw new BadInputException("--no-compute needs --listen or --mpi");
        using var pool = new ComputePool(compute.Threads(parsed));
        return job(new(pool) { Kernel = compute.Kernel(parsed) });
    }

    private int OverGrpc(ParseResult parsed, Func<ComputeResources, int> job, CancellationToken cancellation)
    {
        var address = listen.Address(parsed)!;
        var security = listen.Security(parsed);
        using var executor = compute.Executor(parsed);
        using var hub = NewHub(parsed, executor);
        // The port opens once the inputs have been found good.
        var server = new Lazy<HttpServer>(() =>
        {
            var started = GrpcServer.Start(address, security, hub, Logs.Text);
            hub.WaitForWorkers(parsed.GetValue(minWorkers), cancellation);
            return started;
        });
        IEvaluator Open(Problem problem, bool spread)
        {
            _ = server.Value;
            return hub.Open(problem, spread);
        }
        try
        {
            return job(new(executor.Pool, Open) { Slots = () => WorkerHub.SlotsFor(parsed.GetValue(minWorkers) + 1) });
        }
        finally
        {
            hub.Dispose();
            if (server.IsValueCreated)
                server.Value.Dispose();
        }
    }

    private int OverMpi(ParseResult parsed, Func<ComputeResources, int> job, CancellationToken cancellation)
    {
        using var executor = compute.Executor(parsed);
        using var world = new MpiWorld();
        if (world.Rank > 0)
        {
            MpiWorker
                .RunAsync(world, executor, new(ResourceLimits.MemoryBytes / 4), Logs.Text, cancellation)
                .GetAwaiter()
                .GetResult();
            return ExitCode.Done;
        }
        if (world.Size == 1 && parsed.GetValue(noCompute))
            throw new BadInputException("--no-compute needs more than one rank");
        using var hub = NewHub(parsed, executor);
        using var master = new MpiMaster(world, hub, cancellation);
        var joined = new Lazy<int>(() => hub.WaitForWorkers(world.Size - 1, cancellation));
        IEvaluator Open(Problem problem, bool spread)
        {
            _ = joined.Value;
            if (spread)
                master.Broadcast(problem);
            return hub.Open(problem, spread);
        }
        return job(new(executor.Pool, Open) { Slots = () => WorkerHub.SlotsFor(world.Size) });
    }

    private WorkerHub NewHub(ParseResult parsed, WorkExecutor executor) =>
        new(parsed.GetValue(noCompute) ? null : executor, Logs.Text)
        {
            Timeout = TimeSpan.FromSeconds(parsed.GetValue(timeout) ?? DefaultTimeout),
        };
}
