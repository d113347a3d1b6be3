using Google.Protobuf;
using MedReg.Core.Evaluation;
using MedReg.Master.Dispatch;
using MedReg.Pipelines.Attempts;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Results;
using MedReg.Protos;
using Wire = MedReg.Protos.Workers.V1;

namespace MedReg.Master.Scheduling;

/// <summary>The master's side of one whole job on a worker. It runs on the attempt's own thread.</summary>
internal sealed class RemoteAttempt(WorkerHub hub, RemotePort port, int number, Assignment assignment) : IDisposable
{
    /// <summary>A job that sends no report for this long is considered hung.</summary>
    private static readonly TimeSpan Abandoned = TimeSpan.FromHours(1);

    private readonly Queue<Wire.Report> reports = new();
    private readonly Helpers helpers = new(hub, port);
    private readonly StagedOutputs outputs = new(assignment.Staging, assignment.Pseudonyms);
    private readonly CancellationTokenSource helping = CancellationTokenSource.CreateLinkedTokenSource(assignment.Cancellation);
    private IDisposable? memory;
    private Problem? shared;
    private bool sharesFiles;

    private bool isGone;
    private uint asked;

    public void Receive(Wire.Report report) => Signal(() => reports.Enqueue(report));

    public void HangUp() =>
        Signal(() =>
        {
            if (!isGone)
                helping.Cancel();
            isGone = true;
        });

    public void AssignByPath()
    {
        sharesFiles = true;
        Assign(new() { Spec = assignment.Request.WithInitialRead().ToSpec(JobSpecs.ByPath), Folder = assignment.Staging });
    }

    /// <summary>Assigns the job with its decoded inputs, which stay in the master's memory until the worker has them.</summary>
    public void AssignWithContent(long workersMemory)
    {
        var need = MemoryNeed.Of(assignment.Request, isSent: true);
        if (need.Total > workersMemory && !assignment.IsAlone)
            throw AttemptFailure.TooLarge(need.Total);
        // The inputs are in memory twice: as images and as blobs.
        memory = hub.Memory.Enter(assignment.Job.RanOutOfMemory ? long.MaxValue : 2 * need.Decoded, assignment.Cancellation);
        var request = assignment.Pseudonyms.Anonymise(assignment.Request);
        List<Blob> blobs = [];
        var message = new Wire.Assignment { Spec = request.ToSpec(JobSpecs.ByPath), Need = need.Total };
        message.Inputs.AddRange(request.Inputs().Select(input => PackedInputs.Pack(input.Source.Decoded!, blobs)));
        message.Blobs.AddRange(blobs.Select(blob => blob.Sha256));
        port.Offer(number, blobs);
        Assign(message);
    }

    /// <summary>Handles the worker's reports until the job has ended.</summary>
    public (JobSummary Summary, string[] Files) Follow()
    {
        using var wake = assignment.Cancellation.Register(() => Signal(() => { }));
        try
        {
            while (true)
            {
                var report = Next();

                if (report.Finished is { } finished)
                    return (finished.ToSummary(), FilesOf(finished));
                Handle(report);
            }
        }
        catch (OperationCanceledException) when (!assignment.Cancellation.IsCancellationRequested)
        {
            throw Left();
        }
        catch (ProtocolException error)
        {
            hub.Dispatcher.Refuse(port, $"its reply was malformed: {error.Message}");
            throw new AttemptFailure(Trouble.Lost, $"worker {port.Name} gave a malformed reply");
        }
    }

    public void Dispose()
    {
        Signal(() => isGone = true);
        helping.Dispose();
        memory?.Dispose();
        helpers.Dispose();
        outputs.Dispose();
    }

    private void Assign(Wire.Assignment message)
    {
        message.Job = number;
        message.Alone = assignment.IsAlone;
        // A checkpoint may name a DICOM series, which is header text and must not reach the worker.
        bool mayResume = sharesFiles || assignment.Request.Inputs().TrueForAll(input => input.Source.Choice.Series is null);
        if (mayResume && assignment.Job.Checkpoint is { Length: < Protocol.MaxMessageBytes / 2 } checkpoint)
            message.Checkpoint = checkpoint;
        if (message.CalculateSize() > Protocol.MaxMessageBytes)
            throw new BadInputException("the job has too many inputs to be sent to a worker");
        asked = Checksum.Of(message);
        port.Post(new() { Assign = message });
    }

    private void Handle(Wire.Report report)
    {
        if (report.BodyCase == Wire.Report.BodyOneofCase.None)
        {
            memory?.Dispose();
            assignment.Admitted();
        }
        if (report.Progress is { } progress)
            assignment.Report(progress);
        if (report.HasCheckpoint)
            assignment.Keep(report.Checkpoint);
        if (report.Output is { } first)
            Store(first);
        if (report.WantsHelp && helpers.AreIdle)
            port.Post(new() { Help = number });
        if (report.Problem is { } problem)
            shared = Collect(problem);
        if (report.Spread is { } spread)
            Help(spread);
    }

    private void Store(Wire.OutputChunk first)
    {
        if (sharesFiles || !ResultFolder.IsOutputName(first.Name) || outputs.Written.Contains(first.Name))
            throw new ProtocolException("it sent a file that is no part of the result");
        outputs.Write(first.Name, file =>
        {
            for (var chunk = first; !chunk.Data.IsEmpty; chunk = Next().Output ?? throw new ProtocolException("a file broke off"))
                chunk.Data.WriteTo(file);
        });
    }

    private Problem Collect(Wire.Problem problem)
    {
        var assembler = new BlobAssembler();
        var blobs = new Dictionary<ByteString, byte[]>();
        while (!problem.Blobs.All(blobs.ContainsKey))
        {
            if (assembler.Receive(Next().Chunk ?? throw new ProtocolException("a volume broke off")) is { } blob)
                blobs[blob.Sha256] = blob.Bytes;
        }
        return PackedProblem.Unpack(problem, [.. problem.Blobs.Select(sha256 => blobs[sha256])]);
    }

    private void Help(Wire.Spread spread)
    {
        if (shared is null || spread.Tasks is null)
            throw new ProtocolException("it sent work before its problem");
        var outcomes = helpers.Run(shared, spread.Tasks.ToCore(), spread.Threads, helping.Token) ?? [];
        port.Post(
            new()
            {
                Helped = new() { Job = number, Outcomes = { outcomes.Select(outcome => outcome.ToWire()) } },
            }
        );
    }

    private string[] FilesOf(Wire.Finished finished)
    {
        string[] files = [.. finished.Files];
        bool endsInRecord = files is [.., var last] && ResultFolder.RecordNames.Contains(Path.GetFileName(last));
        if (finished.Asked != asked || !endsInRecord || !(sharesFiles || files.SequenceEqual(outputs.Names)))
            throw new ProtocolException("it does not answer the job that was asked");
        return files;
    }

    private Wire.Report Next()
    {
        lock (reports)
        {
            while (true)
            {
                assignment.Cancellation.ThrowIfCancellationRequested();
                if (reports.TryDequeue(out var report))
                    return report.Failed is { } failed ? throw failed.ToFailure() : report;
                if (isGone)
                    throw Left();
                if (!Monitor.Wait(reports, Abandoned))
                    throw new AttemptFailure(Trouble.Lost, $"the job hung on worker {port.Name}");
            }
        }
    }

    private AttemptFailure Left() => new(Trouble.Lost, $"worker {port.Name} left");

    private void Signal(Action change)
    {
        lock (reports)
        {
            change();
            Monitor.Pulse(reports);
        }
    }
}
