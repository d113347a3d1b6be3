using System.Runtime.InteropServices;

namespace MedReg.Cli;

/// <summary>
/// Asks Linux to back the heap with huge pages. A short job spends a third of its time on the faults of first touching its
/// volumes, and a huge page takes one fault in place of 512.
/// </summary>
internal static class HugePages
{
    private const int AdviseHugePages = 14;

    /// <summary>It is only advice, so a refusal is ignored.</summary>
    public static void Advise()
    {
        if (!OperatingSystem.IsLinux() || !GC.GetConfigurationVariables().TryGetValue("GCRegionRange", out object? range))
            return;
        // The collector reserves one range, and fills it from the start, where this early array therefore lies.
        byte[] early = GC.AllocateArray<byte>(1, pinned: true);
        nint start = Marshal.UnsafeAddrOfPinnedArrayElement(early, 0) & -Environment.SystemPageSize;
        _ = Advise(start, (nuint)(long)range, AdviseHugePages);
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint start, nuint length, int advice);
}
