using MedReg.Core.Evaluation;
using MedReg.Core.Kernels;
using MedReg.Core.Numerics;

namespace MedReg.Pipelines.Running;

/// <summary>The computing power at a job's disposal.</summary>
/// <param name="Pool">This process's threads.</param>
/// <param name="Cluster">Gives a problem an evaluator on workers, spread over all or not; null to use the pool alone.</param>
internal sealed record ComputeResources(ComputePool Pool, Func<Problem, bool, IEvaluator>? Cluster = null)
{
    public IKernel Kernel { get; init; } = KernelCatalog.Fastest();

    /// <summary>How many jobs keep it busy.</summary>
    public Func<int> Slots { get; init; } = () => Pool.Threads;

    public IEvaluator Open(Problem problem, bool spread) =>
        Cluster?.Invoke(problem, spread) ?? new ThreadEvaluator(problem, Kernel, Pool);
}
