using System.CommandLine;
using MedReg.Core.Evaluation;
using MedReg.Core.Kernels;
using MedReg.Worker;

namespace MedReg.Cli.Options;

/// <summary>How this process computes. None of it changes a result.</summary>
internal sealed class ComputeFlags(Command command)
{
    private const int MaxThreads = 1024;

    private readonly Option<int?> threads = command.Flag<int?>(
        "--threads",
        "N",
        "Default: the cores that this process is granted."
    );
    private readonly Option<string?> kernel = command.Choice(
        "--kernel",
        KernelCatalog.All.Names,
        "The inner loop; all give the same bits. Default: auto."
    );

    public int Threads(ParseResult parsed)
    {
        int count = parsed.GetValue(threads) ?? Math.Min(MaxThreads, ResourceLimits.Cores);
        return count is >= 1 and <= MaxThreads ? count : throw new BadInputException($"--threads must be from 1 to {MaxThreads}");
    }

    public WorkExecutor Executor(ParseResult parsed) => new(new(Threads(parsed)), Kernel(parsed));

    public IKernel Kernel(ParseResult parsed) => KernelCatalog.All[parsed.GetValue(kernel) ?? "auto"]();
}
