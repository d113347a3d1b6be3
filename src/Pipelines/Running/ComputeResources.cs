using MedReg.Core.Evaluation;
using MedReg.Core.Kernels;
using MedReg.Core.Numerics;

namespace MedReg.Pipelines.Running;

/// <summary>The computing power at a job's disposal.</summary>
/// <param name="Pool">This process's threads.</param>
/// <param name="Cluster">Gives a problem an evaluator that can use workers; null to use the pool alone.</param>
internal sealed record ComputeResources(ComputePool Pool, Func<Problem, IEvaluator>? Cluster = null)
{
    public IKernel Kernel { get; init; } = KernelCatalog.Fastest();

    /// <summary>
    /// Returns once the workers have joined. That wait is no part of a search's time, as sending them volumes is.
    /// </summary>
    public Action AwaitWorkers { get; init; } = () => { };

    /// <summary>Where the parts of a series or a template run; null for one after another, here.</summary>
    public Func<IPartRunner>? Parts { get; init; }

    public IEvaluator Open(Problem problem) => Cluster?.Invoke(problem) ?? new ThreadEvaluator(problem, Kernel, Pool);
}
