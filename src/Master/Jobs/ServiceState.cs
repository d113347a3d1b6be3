using MedReg.Formats.Files;
using MedReg.Pipelines.Results;
using MedReg.Protos;
using Serilog;
using Api = MedReg.Protos.Jobs.V1;
using State = MedReg.Protos.Jobs.V1.Job.Types.State;

namespace MedReg.Master.Jobs;

/// <summary>All that a master keeps: the store, the uploads, the results and the notes, held in step.</summary>
internal sealed class ServiceState : IDisposable
{
    private readonly ILogger log;

    /// <param name="folder">The caller's.</param>
    /// <param name="maxUploadBytes">The largest file.</param>
    /// <param name="rebuild">Whether to set the database aside, and make a new one.</param>
    /// <param name="log">Hears of every job's end.</param>
    public ServiceState(StateFolder folder, long maxUploadBytes, bool rebuild, ILogger log)
    {
        this.log = log;
        Folder = folder;
        // A log without its database would be deleted unread.
        if ((rebuild || !File.Exists(folder.Database)) && folder.SetDatabaseAside() is { } aside)
            log.Warning("what there was of the database is now {Aside}", aside);
        Store = folder.UsingReserve(() => new JobStore(folder.Database));
        Uploads = new(folder.Uploads, maxUploadBytes);
        Notes = new(folder.Notes);
        StoreRebuild.AdoptStrays(this, log);
    }

    public StateFolder Folder { get; }

    public JobStore Store { get; }

    public UploadStore Uploads { get; }

    public JobNotes Notes { get; }

    public string ResultsOf(Api.Job job) => job.Output == "" ? Folder.ResultsOf(job.Id) : job.Output;

    /// <summary>The names of a finished job's files, its record last; null if any is gone, or is another run's.</summary>
    public string[]? FilesOf(Api.Job job)
    {
        string[] names = Store.FilesOf(job.Id) ?? StoredOutputs.In(ResultsOf(job)).Names;
        bool isWhole = names.Length > 0 && names.All(name => File.Exists(Path.Combine(ResultsOf(job), name)));
        if (
            isWhole
            && job.Output != ""
            && InputFile.Sha256([Path.Combine(job.Output, names[^1])]) != Store.RecordSha256Of(job.Id)
        )
            return null;
        return isWhole && job.HasReport == names.Contains(ResultFolder.ReportName) ? names : null;
    }

    /// <summary>False if the job had ended already.</summary>
    public bool End(Api.Job job, JobEnd end)
    {
        if (!Folder.UsingReserve(() => Store.End(job.Id, end)))
            return false;
        // A rebuilt store would queue it again.
        if (end.State != State.Done || job.Output != "")
            Notes.Delete(job.Id);
        log.Information("job {Job} ended: {State} {Verdict} {Cause}", job.Id, end.State, end.Verdict, end.Message);
        Folder.KeepReserve();
        return true;
    }

    /// <summary>The row goes last, so that an interrupted deletion leaves no stray. Shared folders are their users'.</summary>
    public void Erase(string id)
    {
        var spec = Store.SpecOf(id);
        Notes.Delete(id);
        Disk.Delete(Folder.ResultsOf(id));
        Folder.UsingReserve(() => Store.Remove(id));
        foreach (var input in spec.Inputs().Where(input => input.Sha256 != "" && !Store.IsUsed(input.Sha256)))
            File.Delete(Uploads.PathOf(input.Sha256));
        log.Information("job {Job} deleted", id);
    }

    public void Dispose() => Store.Dispose();
}
