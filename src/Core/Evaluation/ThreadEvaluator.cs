using System.Runtime.ExceptionServices;

namespace MedReg.Core.Evaluation;

/// <summary>Works through a batch on threads that share one copy of the volumes. One batch at a time.</summary>
internal sealed class ThreadEvaluator(ILandscape landscape, int threads) : IEvaluator
{
    private readonly Workbench[] benches = [.. Enumerable.Range(0, threads).Select(thread => new Workbench(landscape, thread))];

    public Outcome[] Run(IReadOnlyList<Work> batch, CancellationToken cancellation)
    {
        var outcomes = new Outcome[batch.Count];
        int taken = -1;
        try
        {
            Parallel.For(0, Math.Min(threads, batch.Count), thread =>
            {
                benches[thread].Cancellation = cancellation;
                for (int i; !cancellation.IsCancellationRequested && (i = Interlocked.Increment(ref taken)) < batch.Count;)
                    outcomes[i] = batch[i].Do(benches[thread]);
            });
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
        cancellation.ThrowIfCancellationRequested();
        return outcomes;
    }

    public void Dispose() => Array.Clear(benches);
}
