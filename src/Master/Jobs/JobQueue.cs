using Grpc.Core;
using MedReg.Master.Dispatch;
using MedReg.Pipelines.Results;
using MedReg.Pipelines.Running;
using Serilog;
using Api = MedReg.Protos.Jobs.V1;
using State = MedReg.Protos.Jobs.V1.Job.Types.State;

namespace MedReg.Master.Jobs;

/// <param name="MaxQueue">The most jobs that may be queued or running.</param>
/// <param name="MaxUploadBytes">The largest file.</param>
/// <param name="KeepFor">How long ended jobs are kept; null for ever.</param>
internal sealed record ServiceLimits(int MaxQueue, long MaxUploadBytes, TimeSpan? KeepFor);

/// <summary>
/// Everything that a client can ask of a master, whether over gRPC or from the web page. Refusals carry gRPC's codes.
/// </summary>
internal sealed class JobQueue : IDisposable
{
    public const string QueueIsFull = "the queue is full";

    private const int MostListed = 1000;

    private readonly StateFolder folder;
    private readonly JobStore store;
    private readonly QueueScheduler scheduler;
    private readonly WorkerHub hub;
    private readonly ServiceLimits limits;
    private readonly ILogger log;

    /// <summary>Keeps a scan from being deleted while a job that uses it is being added.</summary>
    private readonly Lock admission = new();

    public JobQueue(StateFolder folder, ServiceLimits limits, WorkerHub hub, ComputeResources resources, ILogger log)
    {
        this.folder = folder;
        this.limits = limits;
        this.hub = hub;
        this.log = log;
        store = new(folder.Database);
        Uploads = new(folder.Uploads, limits.MaxUploadBytes);
        scheduler = new(folder, store, Uploads, resources, log);
    }

    public UploadStore Uploads { get; }

    /// <summary>The refusal that a failure amounts to; null for a bug.</summary>
    public static RpcException? RefusalFor(Exception error) =>
        error switch
        {
            RpcException refusal => refusal,
            BadInputException => new(new(StatusCode.InvalidArgument, error.Message)),
            _ when StateFolder.IsFull(error) => new(new(StatusCode.ResourceExhausted, "the master's disk is full")),
            _ => null,
        };

    /// <summary>Runs jobs until told to stop.</summary>
    public void Serve(CancellationToken stopping)
    {
        using var housekeeping = new Timer(_ => Tidy(), null, TimeSpan.Zero, TimeSpan.FromMinutes(10));
        scheduler.Run(stopping);
    }

    public Api.Job Submit(Api.JobSpec spec)
    {
        spec.ToRequest(Uploads.PathOf);
        lock (admission)
        {
            if (store.Twin(spec) is { } twin)
                return scheduler.WithProgress(twin);
            if (spec.Inputs().FirstOrDefault(input => !Uploads.Has(input.Sha256)) is { } missing)
                throw new RpcException(new(StatusCode.FailedPrecondition, $"the file {missing.Sha256} has not been uploaded"));
            if (store.Counts().GetValueOrDefault(State.Queued) >= limits.MaxQueue)
                throw new RpcException(new(StatusCode.ResourceExhausted, $"{QueueIsFull}: its limit is {limits.MaxQueue} jobs"));
            var job = store.Add(spec);
            log.Information("job {Job} accepted", job.Id);
            scheduler.Wake();
            return job;
        }
    }

    public Api.Job Get(string id) =>
        scheduler.WithProgress(
            store.Find(id) ?? throw new RpcException(new(StatusCode.NotFound, $"there is no job '{WorkerHub.Printable(id, 40)}'"))
        );

    public Api.Overview List(int limit = 0, int offset = 0)
    {
        var running = scheduler
            .RunningIds.Select(store.Find)
            .OfType<Api.Job>()
            .Select(scheduler.WithProgress)
            .Where(job => job.State == State.Running)
            .OrderBy(job => job.Submitted)
            .ToList();
        var counts = store.Counts();
        counts[State.Running] = running.Count;
        counts[State.Queued] = Math.Max(0, counts.GetValueOrDefault(State.Queued) - running.Count);
        return new()
        {
            Jobs = { store.Newest(limit is > 0 and < MostListed ? limit : MostListed, offset).Select(scheduler.WithProgress) },
            Running = { running },
            Workers =
            {
                hub.Dispatcher.Workers.Select(worker => new Api.Worker
                {
                    Name = worker.Name,
                    Threads = worker.Threads,
                    Evaluations = worker.Evaluations,
                }),
            },
            Counts =
            {
                Enum.GetValues<State>()
                    .Skip(1)
                    .ToDictionary(state => state.ToString().ToLowerInvariant(), counts.GetValueOrDefault),
            },
        };
    }

    public Api.Job Cancel(string id)
    {
        if (folder.UsingReserve(() => store.End(Get(id).Id, State.Cancelled)))
            log.Information("job {Job} cancelled", id);
        scheduler.Interrupt(id);
        return Get(id);
    }

    /// <summary>The paths of a finished job's files, result.json last.</summary>
    public string[] FilesOf(string id)
    {
        var job = Get(id);
        if (job.State == State.Done)
            return [.. ResultFolder.AllNames.Select(name => Path.Combine(folder.ResultsOf(job.Id), name)).Where(File.Exists)];
        string state = job.State.ToString().ToLowerInvariant();
        throw new RpcException(new(StatusCode.FailedPrecondition, $"job {job.Id} has no result: it is {state}"));
    }

    public int Delete(Api.DeleteRequest request)
    {
        if (request.HasId && Get(request.Id).Ended == 0)
            throw new RpcException(new(StatusCode.FailedPrecondition, $"job {request.Id} has not ended; cancel it first"));
        if (!request.HasId && request is not { HasOlderThanDays: true, OlderThanDays: >= 0 and < 1e6 })
            throw new BadInputException("give a job, or an age in days that is not negative");
        lock (admission)
        {
            List<string> ids = request.HasId ? [request.Id] : store.EndedBefore(TimeSpan.FromDays(request.OlderThanDays));
            ids.ForEach(Erase);
            folder.KeepReserve();
            return ids.Count;
        }
    }

    public void Dispose()
    {
        scheduler.Dispose();
        store.Dispose();
    }

    private void Erase(string id)
    {
        var (spec, _) = store.Load(id);
        folder.UsingReserve(() => store.Remove(id));
        if (Directory.Exists(folder.ResultsOf(id)))
            Directory.Delete(folder.ResultsOf(id), recursive: true);
        foreach (var input in spec.Inputs().Where(input => !store.IsUsed(input.Sha256)))
            File.Delete(Uploads.PathOf(input.Sha256));
        log.Information("job {Job} deleted", id);
    }

    private void Tidy()
    {
        try
        {
            if (limits.KeepFor is { } age)
                Delete(new() { OlderThanDays = age.TotalDays });
            lock (admission)
            {
                Uploads.Sweep(store.IsUsed);
                foreach (
                    var orphan in new DirectoryInfo(folder.Results)
                        .GetDirectories()
                        .Where(results => store.Find(results.Name) is null)
                )
                    orphan.Delete(recursive: true);
            }
        }
        catch (Exception error)
        {
            log.Warning("old jobs could not be cleared: {Cause}", error.Message);
        }
    }
}
