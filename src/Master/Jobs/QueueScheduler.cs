using System.Collections.Concurrent;
using MedReg.Core;
using MedReg.Formats.Files;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Running;
using Serilog;
using Api = MedReg.Protos.Jobs.V1;
using State = MedReg.Protos.Jobs.V1.Job.Types.State;

namespace MedReg.Master.Jobs;

/// <summary>Takes jobs from the store, oldest first, and runs several at once.</summary>
internal sealed class QueueScheduler(
    StateFolder folder,
    JobStore store,
    UploadStore uploads,
    ComputeResources resources,
    ILogger log
) : IDisposable
{
    private readonly ConcurrentDictionary<string, Running> running = new();
    private readonly SemaphoreSlim wake = new(0);

    public ICollection<string> RunningIds => running.Keys;

    public void Wake() => wake.Release();

    /// <summary>Returns once every running job has saved its checkpoint.</summary>
    public void Run(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            // Taken first: a job that ends after the query must still count as running.
            var busy = running.Keys;
            int slots = resources.Slots();
            foreach (string id in store.Unfinished(slots + busy.Count).Except(busy).Take(slots - busy.Count))
            {
                var job = running[id] = new(CancellationTokenSource.CreateLinkedTokenSource(stopping));
                new Thread(() => Attend(id, job, stopping)) { IsBackground = true, Name = $"job {id}" }.Start();
            }
            wake.Wait(500, CancellationToken.None);
        }
        while (!running.IsEmpty)
            wake.Wait(50, CancellationToken.None);
    }

    public void Interrupt(string id) => running.GetValueOrDefault(id)?.Interrupt();

    /// <summary>Adds what only a running job knows.</summary>
    public Api.Job WithProgress(Api.Job job)
    {
        if (job.State != State.Queued || !running.TryGetValue(job.Id, out var live))
            return job;
        var (fraction, rounds) = live.Progress;
        job.State = State.Running;
        job.Progress = fraction;
        job.Rounds.AddRange(
            rounds.Select(round => new Api.Round
            {
                Spacing = round.Spacing,
                Best = round.Best,
                RunnerUp = round.RunnerUp,
            })
        );
        return job;
    }

    public void Dispose() => wake.Dispose();

    private void Attend(string id, Running job, CancellationToken stopping)
    {
        var jobLog = log.ForContext("Job", id);
        try
        {
            var (state, verdict, message, badInput) = Attempt(id, job, jobLog, stopping);
            if (state != State.Done && Directory.Exists(folder.ResultsOf(id)))
                Directory.Delete(folder.ResultsOf(id), recursive: true);
            if (state != State.Queued && folder.UsingReserve(() => store.End(id, state, verdict, message, badInput)))
                jobLog.Information("job {Job} ended: {State} {Verdict} {Cause}", id, state, verdict, message);
        }
        catch (Exception error)
        {
            // The job stays queued, and is tried again after a pause.
            jobLog.Error("the end of job {Job} could not be recorded: {Cause}", id, error.Message);
            stopping.WaitHandle.WaitOne(TimeSpan.FromSeconds(10));
        }
        running.TryRemove(id, out _);
        job.Release();
        Wake();
    }

    /// <summary>Queued means that it was interrupted: the master is stopping, or the job has been cancelled already.</summary>
    private (State State, string Verdict, string Message, bool BadInput) Attempt(
        string id,
        Running job,
        ILogger jobLog,
        CancellationToken stopping
    )
    {
        RegisterRequest? request = null;
        try
        {
            if (store.Find(id)?.State != State.Queued)
                return (store.Find(id)?.State ?? State.Queued, "", "", false);
            var (spec, saved) = store.Load(id);
            request = spec.ToRequest(uploads.PathOf);
            // A master that was killed may have left part of the results.
            if (Directory.Exists(folder.ResultsOf(id)))
                Directory.Delete(folder.ResultsOf(id), recursive: true);
            bool started = false;
            void Report(JobProgress progress)
            {
                if (!started)
                    jobLog.Information("job {Job} started at round {Round}", id, progress.Rounds.Count);
                started = true;
                job.Progress = progress;
            }
            var runner = new JobRunner(resources)
            {
                Checkpoints = new StoredCheckpoints(store, id, saved),
                Resume = true,
                CheckpointOnStop = () => stopping.IsCancellationRequested,
                Spread = null,
                Progress = Report,
            };
            var result = runner.Run(new RegisterJob(request, folder.ResultsOf(id)), job.Token);
            Disk.SyncFolder(folder.ResultsOf(id));
            Disk.SyncFolder(folder.Results);
            return (State.Done, result.Verdict, string.Join(' ', result.Reasons), false);
        }
        catch (Exception) when (job.Token.IsCancellationRequested)
        {
            return (State.Queued, "", "", false);
        }
        catch (Exception error)
        {
            bool full = StateFolder.IsFull(error) || (error.InnerException is { } inner && StateFolder.IsFull(inner));
            if (!full && error is not (BadInputException or RunFailedException))
                jobLog.Error(error, "job {Job} met an internal error", id);
            return (
                State.Failed,
                "",
                full ? "the master's disk is full" : request?.Shown(error.Message) ?? error.Message,
                !full && error is BadInputException
            );
        }
    }

    private sealed class Running(CancellationTokenSource source)
    {
        private readonly Lock gate = new();
        private bool released;

        public CancellationToken Token { get; } = source.Token;

        public JobProgress Progress { get; set; } = new(Fraction: 0, Rounds: []);

        public void Interrupt()
        {
            lock (gate)
            {
                if (!released)
                    source.Cancel();
            }
        }

        public void Release()
        {
            lock (gate)
                released = true;
            source.Dispose();
        }
    }
}
