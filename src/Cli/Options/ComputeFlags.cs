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

    public int Threads(ParseResult parsed) =>
        parsed.GetValue(threads) switch
        {
            null => ResourceLimits.Cores,
            >= 1 and <= MaxThreads and var count => count,
            _ => throw new BadInputException($"--threads must be from 1 to {MaxThreads}"),
        };

    public WorkExecutor Executor(ParseResult parsed) => new(new(Threads(parsed)), Kernel(parsed));

    public IKernel Kernel(ParseResult parsed) => KernelCatalog.All[parsed.GetValue(kernel) ?? "auto"]();
}
