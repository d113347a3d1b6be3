using MedReg.Core.Evaluation;
using MedReg.Core.Kernels;

namespace MedReg.Master.Runs;

/// <summary>The computing power at a command's disposal.</summary>
/// <param name="Threads">How many threads this process may use.</param>
/// <param name="Cluster">Gives a problem an evaluator on workers, spread over all of them or not; null to use these threads alone.</param>
internal sealed record Farm(int Threads, Func<Problem, bool, IEvaluator>? Cluster = null)
{
    public IKernel Kernel { get; init; } = KernelCatalog.Fastest();

    /// <summary>How many jobs keep it busy.</summary>
    public Func<int> Slots { get; init; } = () => Threads;

    public IEvaluator Open(Problem problem, bool spread = true) =>
        Cluster?.Invoke(problem, spread) ?? new ThreadEvaluator(problem.Prepare(Kernel), Threads);

    public ParallelOptions Parallel(CancellationToken cancellation) =>
        new() { MaxDegreeOfParallelism = Threads, CancellationToken = cancellation };
}
