using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MedReg.Cli;

/// <summary>Sets the heap up, before anything large is on it.</summary>
internal static class HeapSettings
{
    private const int HugePages = 14;

    public static void Apply()
    {
        if (!RuntimeFeature.IsDynamicCodeSupported)
            HonourLimit();
        AskForHugePages();
    }

    /// <summary>Native code ignores a limit that begins with 0x, which is how .NET's own manual writes it.</summary>
    private static void HonourLimit()
    {
        if (
            Environment.GetEnvironmentVariable("DOTNET_GCHeapHardLimit") is not ['0', 'x' or 'X', .. var digits]
            || !ulong.TryParse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out ulong bytes)
            || bytes <= (ulong)GC.GetTotalMemory(forceFullCollection: false)
        )
            return;
        AppContext.SetData("GCHeapHardLimit", bytes);
        GC.RefreshMemoryLimit();
    }

    /// <summary>
    /// A short job spends a third of its time on the faults of first touching its volumes, and a huge page takes one fault in
    /// place of 512. It is only advice to Linux, so a refusal is ignored.
    /// </summary>
    private static void AskForHugePages()
    {
        if (!OperatingSystem.IsLinux() || !GC.GetConfigurationVariables().TryGetValue("GCRegionRange", out object? range))
            return;
        // The collector reserves one range, and fills it from the start, where this early array therefore lies.
        byte[] early = GC.AllocateArray<byte>(1, pinned: true);
        nint start = Marshal.UnsafeAddrOfPinnedArrayElement(early, 0) & -Environment.SystemPageSize;
        _ = Advise(start, (nuint)(long)range, HugePages);
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint start, nuint length, int advice);
}
