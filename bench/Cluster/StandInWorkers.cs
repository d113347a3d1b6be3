using MedReg.Core.Evaluation;
using MedReg.Formats.Files;
using MedReg.Pipelines.Attempts;
using MedReg.Pipelines.Results;
using MedReg.Transport.Links;
using MedReg.Worker;

namespace MedReg.Bench.Cluster;

/// <summary>Workers in this process, with real sessions and connections, whose computing is simulated.</summary>
internal sealed class StandInWorkers(string address) : IDisposable
{
    private const long Memory = 1L << 30;

    private readonly CancellationTokenSource stop = new();

    public void Add(IWorkExecutor executor, Func<Attempt, CancellationToken, JobSummary> run)
    {
        var resources = new WorkerResources(executor, new(Memory), new(Memory), run) { Shared = SharedFolders.All };
        var master = new MasterAddress(MasterAddress.Parse(address), null);
        _ = new GrpcWorker(master, resources, Serilog.Core.Logger.None) { Name = "stand-in" }.RunAsync(stop.Token);
    }

    public void Dispose()
    {
        stop.Cancel();
        stop.Dispose();
    }
}
