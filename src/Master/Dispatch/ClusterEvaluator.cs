using MedReg.Core;
using MedReg.Core.Evaluation;
using Serilog;

namespace MedReg.Master.Dispatch;

/// <summary>The evaluator whose batches go through a dispatcher.</summary>
internal sealed class ClusterEvaluator(Dispatcher dispatcher, OpenJob job, TimeSpan timeout, ILogger log) : IEvaluator
{
    private const int TickMilliseconds = 25;

    /// <summary>From the next batch on, idle workers join until it has so many threads.</summary>
    public void Want(int threads) => job.WantedThreads = Math.Max(job.WantedThreads, threads);

    /// <summary>Returns at once. The work is done only for the levels that it makes the workers build.</summary>
    public void Prepare(Work[] batch) => dispatcher.Submit(job, batch);

    public Outcome[] Run(IReadOnlyList<Work> batch, CancellationToken cancellation) => Run(batch, _ => { }, cancellation);

    public Outcome[] Run(IReadOnlyList<Work> batch, Action<double> progress, CancellationToken cancellation)
    {
        var answers = dispatcher.Submit(job, batch);
        var absence = new WorkerAbsence(timeout, log);
        while (Task.WaitAny([answers], TickMilliseconds, cancellation) < 0)
        {
            dispatcher.Tick();
            progress(job.Batch?.FractionAnswered ?? 0);
            if (absence.Check(dispatcher.Workers.Length == 0) is { } cause)
                throw new RunFailedException(cause);
        }
        return answers.GetAwaiter().GetResult();
    }

    public void Dispose() => dispatcher.Close(job);
}
