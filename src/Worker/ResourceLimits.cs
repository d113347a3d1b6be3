using System.Globalization;

namespace MedReg.Worker;

/// <summary>The cores and memory that this process may use. The runtime already heeds affinity and cgroups.</summary>
internal static class ResourceLimits
{
    public static int Cores
    {
        get
        {
            long cores = Math.Min(Environment.ProcessorCount, Setting("SLURM_CPUS_PER_TASK") ?? int.MaxValue);
            // Ranks that their launcher did not pin to cores share the machine.
            if (RanksOnThisMachine > 1)
                cores = Math.Min(cores, MachineCores() / RanksOnThisMachine);
            return (int)Math.Max(1, cores);
        }
    }

    public static long MemoryBytes
    {
        get
        {
            long? megabytes = Setting("SLURM_MEM_PER_NODE") / RanksOnThisMachine ?? Setting("SLURM_MEM_PER_CPU") * Cores;
            return Math.Min(
                GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / RanksOnThisMachine,
                megabytes << 20 ?? long.MaxValue
            );
        }
    }

    private static long RanksOnThisMachine =>
        Setting("MPI_LOCALNRANKS") ?? Setting("OMPI_COMM_WORLD_LOCAL_SIZE") ?? Setting("SLURM_STEP_TASKS_PER_NODE") ?? 1;

    private static int MachineCores() =>
        File.Exists("/proc/stat")
            ? File.ReadLines("/proc/stat").Count(line => line is ['c', 'p', 'u', not ' ', ..])
            : Environment.ProcessorCount;

    /// <summary>The leading number, since Slurm writes counts such as 4(x2).</summary>
    private static long? Setting(string name) =>
        long.TryParse(
            string.Concat(Environment.GetEnvironmentVariable(name)?.TakeWhile(char.IsAsciiDigit) ?? []),
            CultureInfo.InvariantCulture,
            out long value
        )
        && value > 0
            ? value
            : null;
}
