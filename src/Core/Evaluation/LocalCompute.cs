using MedReg.Core.Kernels;
using MedReg.Core.Numerics;

namespace MedReg.Core.Evaluation;

/// <summary>The threads and the kernel of this process, for work that is too tightly coupled to spread.</summary>
internal sealed record LocalCompute(ComputePool Pool, IKernel Kernel)
{
    public static LocalCompute AllCores => new(ComputePool.AllCores, KernelCatalog.Fastest());
}
