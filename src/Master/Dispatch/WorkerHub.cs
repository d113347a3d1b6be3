using Google.Protobuf;
using MedReg.Core;
using MedReg.Core.Evaluation;
using MedReg.Protos;
using MedReg.Transport.Links;
using Serilog;
using Wire = MedReg.Protos.Workers.V1;

namespace MedReg.Master.Dispatch;

/// <summary>
/// A master's workers, its own threads among them. Transports bring it links, and searches take evaluators from it.
/// </summary>
internal sealed class WorkerHub : IDisposable
{
    private const int MaxWorkerThreads = 4096;

    private readonly ILogger log;
    private readonly TaskCompletionSource closing = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <param name="ownExecutor">Null if the master is not to compute.</param>
    /// <param name="log">Where workers' coming and going is told.</param>
    public WorkerHub(IWorkExecutor? ownExecutor, ILogger log)
    {
        this.log = log;
        Dispatcher = new(TimeProvider.System, log);
        if (ownExecutor is not null)
            Dispatcher.Join(new LocalPort(Dispatcher, ownExecutor));
    }

    public Dispatcher Dispatcher { get; }

    /// <summary>How long to wait for workers that are needed.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.MaxValue;

    /// <summary>Two jobs a worker, so that one is being read or written while the other is searched.</summary>
    public int JobSlots => SlotsFor(Dispatcher.Workers.Sum(worker => Math.Max(1, worker.Threads / 4)));

    public static int SlotsFor(int workers) => Math.Clamp(2 * workers, 3, 32);

    public static string Printable(string text, int length) =>
        string.Concat(text.Take(length).Select(c => char.IsControl(c) ? '?' : c));

    /// <param name="problem">What is to be evaluated.</param>
    /// <param name="spread">Whether it is large enough to go to every worker even when they have other jobs.</param>
    public IEvaluator Open(Problem problem, bool spread = true)
    {
        // Hashed here rather than inside the dispatcher's lock.
        if (Dispatcher.Workers.Any(worker => !worker.IsLocal))
            PackedProblem.Of(problem);
        return new ClusterEvaluator(Dispatcher, Dispatcher.Open(problem, spread), Timeout, log);
    }

    /// <summary>Returns how many there are.</summary>
    public int WaitForWorkers(int wanted, CancellationToken cancellation)
    {
        long started = TimeProvider.System.GetTimestamp();
        int Joined() => Dispatcher.Workers.Count(worker => !worker.IsLocal);
        if (Joined() < wanted)
            log.Information("waiting for {Wanted} worker(s)", wanted);
        while (Joined() < wanted)
        {
            if (TimeProvider.System.GetElapsedTime(started) > Timeout)
                throw new RunFailedException(
                    $"only {Joined()} of {wanted} workers joined within {Timeout.TotalSeconds} s; start more, "
                        + "or raise --worker-timeout"
                );
            cancellation.WaitHandle.WaitOne(5);
            cancellation.ThrowIfCancellationRequested();
        }
        log.Information("searching with {Workers} worker(s)", Joined());
        return Joined();
    }

    /// <summary>Serves one worker until it leaves, is refused, or the hub closes.</summary>
    public async Task ServeAsync(
        ILink<Wire.MasterMessage, Wire.WorkerMessage> link,
        TimeSpan silence,
        CancellationToken cancellation
    )
    {
        await using var worker = new Connection<Wire.MasterMessage, Wire.WorkerMessage>(link, silence, cancellation);
        RemotePort? port = null;
        try
        {
            if ((port = Admit((await worker.ReceiveAsync())?.Hello, worker)) is null)
                return;
            var listening = port.ListenAsync();
            var first = await Task.WhenAny(listening, port.Refused, closing.Task);
            if (first == closing.Task)
                worker.Post(new() { Goodbye = true });
            if (first != listening)
            {
                // Hanging up first could lose the last message.
                await Task.WhenAny(listening, Task.Delay(TimeSpan.FromSeconds(1), cancellation));
                return;
            }
            await listening;
            Dispatcher.Leave(port, "it hung up");
        }
        catch (Exception error)
        {
            if (port is null)
                return;
            if (
                error is ProtocolException or InvalidProtocolBufferException
                || error is Grpc.Core.RpcException { StatusCode: Grpc.Core.StatusCode.ResourceExhausted }
            )
                Dispatcher.Refuse(port, $"its reply was malformed: {error.Message}");
            else
                Dispatcher.Leave(port, error is TimeoutException ? error.Message : "the connection broke");
        }
    }

    /// <summary>Says goodbye to every worker.</summary>
    public void Dispose() => closing.TrySetResult();

    private RemotePort? Admit(Wire.Hello? hello, Connection<Wire.MasterMessage, Wire.WorkerMessage> worker)
    {
        string name = Printable(hello?.Name ?? "(unnamed)", 80);
        string? objection = hello switch
        {
            null => "it did not begin with a hello",
            { ProtocolVersion: not Protocol.Version } =>
                $"it speaks protocol version {hello.ProtocolVersion}, and the master {Protocol.Version}",
            { Threads: < 1 or > MaxWorkerThreads } => $"it claims {hello.Threads} threads",
            _ => null,
        };
        if (objection is not null)
        {
            log.Warning("worker {Worker} refused: {Reason}", name, objection);
            worker.Post(new() { Refusal = objection });
            return null;
        }
        if (hello!.Release != Release.Version)
            log.Warning(
                "worker {Worker} runs release {Release}, so results may not be reproducible",
                name,
                Printable(hello.Release, 20)
            );
        worker.Post(new());
        var port = new RemotePort(Dispatcher, worker, name, hello.Threads);
        Dispatcher.Join(port);
        return port;
    }
}
