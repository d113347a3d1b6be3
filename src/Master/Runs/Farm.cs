using MedReg.Core.Kernels;

namespace MedReg.Master.Runs;

/// <summary>The computing power at a command's disposal.</summary>
/// <param name="Threads">How many threads this process may use.</param>
/// <param name="Opener">Gives a problem its evaluator; the flag says whether to spread it over all workers.</param>
internal sealed record Farm(int Threads, Func<Problem, bool, IEvaluator> Opener)
{
    public static Farm OfThreads(int threads, IKernel kernel) => new(threads, (problem, _) => new ThreadEvaluator(problem.Prepare(kernel), threads));

    public IEvaluator Open(Problem problem, bool spread = true) => Opener(problem, spread);

    public ParallelOptions Parallel(CancellationToken cancellation) => new() { MaxDegreeOfParallelism = Threads, CancellationToken = cancellation };
}
