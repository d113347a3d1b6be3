using System.CommandLine;
using MedReg.Core.Numerics;
using MedReg.Formats.Text;
using MedReg.Pipelines.Options;
using MedReg.Worker;

namespace MedReg.Cli.Options;

/// <summary>The bound on this process's memory. It never changes a result.</summary>
internal sealed class MemoryFlag(Command command)
{
    /// <summary>The memory outside the managed heap: code, stacks and the picture library.</summary>
    private const long Unmanaged = 96 << 20;

    /// <summary>The heap in which an image of any size is read and written box by box.</summary>
    private const long LeastHeap = 160 << 20;

    private readonly Option<string?> size = command.Flag<string?>(
        "--memory",
        "SIZE",
        "The most memory to use, such as 512M or 1G. Default: what this process is granted.",
        OptionGroup.Computing
    );

    /// <summary>Limits the heap. If the flag is given, a job that needs more is refused at once.</summary>
    public void Apply(ParseResult parsed, Func<long>? need = null)
    {
        MemoryBudget.Bytes = ResourceLimits.MemoryBytes;
        if (parsed.GetValue(size) is not { } text)
            return;
        long heap = Parse(text) - Unmanaged,
            needed = Math.Max(LeastHeap, need?.Invoke() ?? 0);
        if (heap < needed)
            throw new BadInputException($"--memory {text} is too little: this job needs {(needed + Unmanaged >> 20) + 1}M");
        if (heap >= MemoryBudget.Bytes)
            return;
        MemoryBudget.Bytes = heap;
        HeapSettings.Limit((ulong)heap);
    }

    /// <summary>The units are powers of 1024, as in Slurm and Docker.</summary>
    private static long Parse(string text)
    {
        string plain = text.Trim().ToUpperInvariant().TrimEnd('B').TrimEnd('I');
        int power = plain.Length == 0 ? 0 : "KMGT".IndexOf(plain[^1]) + 1;
        return power > 0 && Numbers.TryParse(plain[..^1], out double amount) && amount is > 0 and < 1e6
            ? (long)(amount * (1L << 10 * power))
            : throw new BadInputException($"--memory takes a size with its unit, such as 512M or 1G, not '{text}'");
    }
}
