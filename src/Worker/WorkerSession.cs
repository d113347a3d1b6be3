using Google.Protobuf;
using MedReg.Core;
using MedReg.Core.Evaluation;
using MedReg.Protos;
using MedReg.Transport.Links;
using Serilog;
using Wire = MedReg.Protos.Workers.V1;

namespace MedReg.Worker;

/// <summary>A worker's side of one connection, whatever carries it.</summary>
internal sealed class WorkerSession(
    Connection<Wire.WorkerMessage, Wire.MasterMessage> master,
    IWorkExecutor executor,
    BlobCache cache,
    ILogger log
)
{
    private readonly Dictionary<int, (Wire.Problem Problem, byte[]?[] Blobs)> waiting = [];
    private readonly HashSet<ByteString> requested = [];
    private readonly HashSet<int> jobs = [];

    /// <summary>Whether the master has said anything at all.</summary>
    public bool Heard { get; private set; }

    /// <summary>True if the master said goodbye, false if it just hung up.</summary>
    public async Task<bool> RunAsync(string name)
    {
        master.Post(
            new()
            {
                Hello = new()
                {
                    ProtocolVersion = Protocol.Version,
                    Name = name,
                    Threads = executor.Threads,
                    Release = Release.Version,
                },
            }
        );
        try
        {
            while (await master.ReceiveAsync() is { } message)
            {
                if (message.HasRefusal)
                    throw new RunFailedException($"the master refused this worker: {message.Refusal}");
                Heard = true;
                if (message.Goodbye)
                    return true;
                Handle(message);
            }
            return false;
        }
        finally
        {
            foreach (int job in jobs)
                executor.Close(job);
            cache.DropUnfinished();
        }
    }

    private void Handle(Wire.MasterMessage message)
    {
        try
        {
            if (message.Open is { } problem)
                Open(problem);
            if (message.Chunk is { } chunk && cache.Receive(chunk) is { } blob)
                Arrived(blob);
            if (message.Tasks is { } tasks)
                Start(tasks);
            if (message.HasClose)
                Close(message.Close);
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    private void Open(Wire.Problem problem)
    {
        byte[]?[] blobs = [.. problem.Blobs.Select(cache.Find)];
        waiting[problem.Job] = (problem, blobs);
        var missing = problem.Blobs.Where((sha256, i) => blobs[i] is null && requested.Add(sha256)).ToList();
        if (missing.Count > 0)
            master.Post(
                new()
                {
                    Missing = new() { Job = problem.Job, Sha256 = { missing } },
                }
            );
        StartCompleteJobs();
    }

    private void Arrived(Blob blob)
    {
        log.Information(
            "received volume {Volume} of {Bytes} bytes",
            Convert.ToHexStringLower(blob.Sha256.Span[..6]),
            blob.Bytes.Length
        );
        requested.Remove(blob.Sha256);
        foreach (var (problem, blobs) in waiting.Values)
        {
            for (int i = 0; i < blobs.Length; i++)
                blobs[i] ??= problem.Blobs[i] == blob.Sha256 ? blob.Bytes : null;
        }
        StartCompleteJobs();
    }

    private void StartCompleteJobs()
    {
        foreach (var (problem, blobs) in waiting.Values.Where(job => !job.Blobs.Contains(null)).ToList())
        {
            waiting.Remove(problem.Job);
            executor.Open(problem.Job, PackedProblem.Unpack(problem, blobs!));
            jobs.Add(problem.Job);
            master.Post(new() { Ready = new() { Job = problem.Job } });
        }
    }

    private void Start(Wire.Tasks tasks) =>
        executor.Post(
            tasks.Job,
            [.. tasks.Work.Select(work => work.ToCore())],
            outcomes =>
                master.Post(
                    new()
                    {
                        Answers = new() { Ticket = tasks.Ticket, Outcomes = { outcomes.Select(outcome => outcome.ToWire()) } },
                    }
                ),
            error =>
            {
                log.Error("cannot do a job: {Cause}", error.Message);
                master.Post(
                    new()
                    {
                        Unable = new() { Job = tasks.Job, Cause = error.Message },
                    }
                );
            }
        );

    private void Close(int job)
    {
        jobs.Remove(job);
        executor.Close(job);
        if (!waiting.Remove(job))
            return;
        // The master ignores requests for a closed job, so other jobs that need the same volumes must ask again.
        requested.Clear();
        foreach (var (problem, _) in waiting.Values.ToList())
            Open(problem);
    }

    private void Fail(Exception error)
    {
        log.Error("cannot go on: {Cause}", error.Message);
        master.Post(new() { Failure = error.Message });
    }
}
