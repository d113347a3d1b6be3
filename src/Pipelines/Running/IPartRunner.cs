using MedReg.Pipelines.Requests;

namespace MedReg.Pipelines.Running;

/// <summary>
/// Runs the parts of a large job as whole jobs of their own, here or on workers. Disposing it stops what is left.
/// </summary>
internal interface IPartRunner : IDisposable
{
    /// <summary>How many parts under way keep every host busy.</summary>
    int Room { get; }

    /// <summary>When the task has ended well, the part's files are whole in the folder.</summary>
    Task Start(JobRequest request, string folder);

    /// <summary>Is called now and then while parts are under way, and throws if none can get on.</summary>
    void CheckHealth();
}

/// <summary>One part after another, on the caller's threads.</summary>
internal sealed class PartsInTurn(ComputeResources resources, CancellationToken cancellation) : IPartRunner
{
    public int Room => 1;

    public Task Start(JobRequest request, string folder)
    {
        new JobRunner(resources).Run(request.ToJob(folder), cancellation);
        return Task.CompletedTask;
    }

    public void CheckHealth() { }

    public void Dispose() { }
}
