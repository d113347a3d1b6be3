using MedReg.Pipelines.Results;

namespace MedReg.Master.Batches;

/// <summary>Gets a cohort's rows done, here or on a master. Disposing it stops what is left.</summary>
internal interface IRowRunner : IDisposable
{
    /// <summary>It may wait for room. It, or the task, throws <see cref="OutageException"/> when no row can get on.</summary>
    Task<JobSummary> Start(RowRequest request, string name, string folder);

    /// <summary>Is called now and then while rows are under way, and throws in the same case.</summary>
    void CheckHealth();
}
