using MedReg.Master.Dispatch;
using MedReg.Pipelines.Attempts;
using Serilog;

namespace MedReg.Master.Scheduling;

internal enum AttemptEnd
{
    Finished,

    /// <summary>The job has failed for good, or was cancelled.</summary>
    Over,
    Retry,

    /// <summary>It is to be retried when there is room.</summary>
    DiskFull,
}

/// <summary>Takes one attempt from its staging folder to its published files, or to the decision on its failure.</summary>
internal sealed class AttemptRunner(ILogger log)
{
    /// <summary>After a failure that could not be recorded, so that it is not repeated at once.</summary>
    private static readonly TimeSpan Respite = TimeSpan.FromSeconds(10);

    /// <summary>Two jobs for one folder never publish at once.</summary>
    private readonly Lock[] folderLocks = [.. Enumerable.Range(0, 64).Select(_ => new Lock())];

    private int unsharedWarnings;

    /// <param name="running">The job and its host.</param>
    /// <param name="admit">Called when it has its memory.</param>
    /// <param name="release">Called when the host is done with it.</param>
    /// <param name="largestMemory">Of any host.</param>
    /// <param name="cancellation">Stops it; once this is set, its files are not published.</param>
    public AttemptEnd Run(
        RunningJob running,
        Action admit,
        Action release,
        Func<long> largestMemory,
        CancellationToken cancellation
    )
    {
        var job = running.Job;
        var jobLog = log.ForContext("Job", job.Name);
        // At once, since an attempt may take longer to stop than the process is given.
        using var forgive = cancellation.Register(() => Record(() => job.RecordLosses(job.Losses), jobLog));
        try
        {
            Attempt(running, admit, release, jobLog, cancellation);
            return AttemptEnd.Finished;
        }
        catch (Exception) when (cancellation.IsCancellationRequested)
        {
            Record(() => job.RecordLosses(job.Losses), jobLog);
            return AttemptEnd.Over;
        }
        catch (Exception error)
        {
            var failure = AttemptFailure.Of(error);
            if (failure.IsBug)
                jobLog.Error(failure.InnerException, "job {Job} met an internal error", job.Name);
            long? memory = running.IsAlone ? running.Host.Host.Memory : null;
            var final = RetryRules.After(job, failure, memory, largestMemory(), () => new DiskPause(job.Disks).HasAmpleRoom);
            if (final is null && failure.Trouble is Trouble.Lost or Trouble.Memory)
                jobLog.Warning("job {Job} is to be tried again: {Cause}", job.Name, WorkerHub.Printable(failure.Message, 200));
            var unrecorded = Record(final is null ? () => job.RecordLosses(job.Losses) : () => job.Fail(final), jobLog);
            if (unrecorded == Trouble.Disk || (final is null && failure.Trouble == Trouble.Disk))
                return AttemptEnd.DiskFull;
            if (unrecorded is not null)
                cancellation.WaitHandle.WaitOne(Respite);
            return final is null || unrecorded is not null ? AttemptEnd.Retry : AttemptEnd.Over;
        }
    }

    /// <summary>Null if it was recorded.</summary>
    private static Trouble? Record(Action record, ILogger jobLog)
    {
        try
        {
            record();
            return null;
        }
        catch (Exception error)
        {
            jobLog.Error("the state of a job could not be recorded: {Cause}", error.Message);
            return AttemptFailure.Of(error).Trouble;
        }
    }

    /// <summary>With the names that the user gave, in place of tokens and the paths of uploads.</summary>
    private static AttemptFailure InUsersWords(AttemptFailure failure, Assignment assignment)
    {
        string message = assignment.Pseudonyms.Reveal(failure.Message);
        foreach (var (source, _) in assignment.Request.Inputs().Where(input => input.Source.ShownAs is not null))
            message = message.Replace(source.Path, source.ShownAs, StringComparison.Ordinal);
        return new(failure.Trouble, message, failure.InnerException) { Need = failure.Need };
    }

    private void Attempt(RunningJob running, Action admit, Action release, ILogger jobLog, CancellationToken cancellation)
    {
        var job = running.Job;
        var host = running.Host.Host;
        if (job.Losses >= RetryRules.FatalLosses)
            throw RetryRules.TooManyLosses;
        job.RecordLosses(job.Losses + 1);
        var request = job.ReadRequest();
        using var staging = new StagingFolder(job.Folder);
        var assignment = new Assignment(job, request, staging.Location, running.IsAlone, cancellation)
        {
            Admitted = admit,
            HostName = host.Name,
        };
        try
        {
            var (summary, files) = host.Run(assignment);
            release();
            if (job.Unshared is { } cause && Interlocked.Increment(ref unsharedWarnings) is var count && int.IsPow2(count))
                jobLog.Warning(
                    "the scans of {Count} job(s) passed through the master, as a worker could not use the files: {Cause}",
                    count,
                    WorkerHub.Printable(cause, 500)
                );
            lock (folderLocks[(uint)job.Folder.GetHashCode(StringComparison.Ordinal) % folderLocks.Length])
            {
                cancellation.ThrowIfCancellationRequested();
                staging.Publish(files, request.Paths(), job.Within, warning =>
                    jobLog.Warning("{Warning}", WorkerHub.Printable(warning, 2000))
                );
                job.Finish(assignment.Pseudonyms.Reveal(summary), files);
            }
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            throw InUsersWords(AttemptFailure.Of(error), assignment);
        }
    }
}
