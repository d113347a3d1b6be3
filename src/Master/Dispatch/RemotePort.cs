using System.Collections.Concurrent;
using Google.Protobuf;
using MedReg.Core.Evaluation;
using MedReg.Protos;
using MedReg.Transport.Links;
using Wire = MedReg.Protos.Workers.V1;

namespace MedReg.Master.Dispatch;

/// <summary>A worker at the far end of a link: turns the dispatcher's calls into messages, and messages into calls.</summary>
internal sealed class RemotePort(
    Dispatcher dispatcher,
    Connection<Wire.MasterMessage, Wire.WorkerMessage> worker,
    string name,
    int threads
) : IWorkerPort
{
    private const int RememberedBlobs = 256;

    private readonly ConcurrentDictionary<int, PackedProblem> problems = new();
    private readonly ConcurrentQueue<ByteString> given = new();
    private readonly TaskCompletionSource refused = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public string Name => name;

    public int Threads => threads;

    public Task Refused => refused.Task;

    public bool Holds(Problem problem) => PackedProblem.Of(problem).Blobs.Any(blob => given.Contains(blob.Sha256));

    public void Open(int job, Problem problem) =>
        worker.Post(new() { Open = (problems[job] = PackedProblem.Of(problem)).Message(job) });

    public void Send(long ticket, int job, Work[] work) =>
        worker.Post(
            new()
            {
                Tasks = new()
                {
                    Ticket = ticket,
                    Job = job,
                    Work = { work.Select(piece => piece.ToWire()) },
                },
            }
        );

    public void Close(int job)
    {
        problems.TryRemove(job, out _);
        worker.Post(new() { Close = job });
    }

    public void Refuse(string reason)
    {
        worker.Post(new() { Refusal = reason });
        refused.TrySetResult();
    }

    /// <summary>Until the worker hangs up.</summary>
    public async Task ListenAsync()
    {
        while (await worker.ReceiveAsync() is { } message)
        {
            if (message.Missing is { } missing)
                SendBlobs(missing);
            if (message.Ready is { } ready)
                dispatcher.Ready(this, ready.Job);
            if (message.Answers is { } answers)
                dispatcher.Deliver(this, answers.Ticket, [.. answers.Outcomes.Select(outcome => outcome.ToCore())]);
            if (message.Unable is { } unable)
                dispatcher.Exclude(this, unable.Job, WorkerHub.Printable(unable.Cause, 200));
            if (message.HasFailure)
                dispatcher.Refuse(this, $"it failed: {WorkerHub.Printable(message.Failure, 200)}");
        }
    }

    private void SendBlobs(Wire.Missing missing)
    {
        if (!problems.TryGetValue(missing.Job, out var problem))
            return;
        foreach (var blob in problem.Blobs.Where(blob => missing.Sha256.Contains(blob.Sha256)))
        {
            foreach (var chunk in Protocol.Chunks(blob))
                worker.Post(chunk);
            given.Enqueue(blob.Sha256);
            if (given.Count > RememberedBlobs)
                given.TryDequeue(out _);
        }
    }
}
