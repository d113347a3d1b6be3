using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MedReg.Cli;

/// <summary>Configures the heap, before anything large is allocated.</summary>
internal static class HeapSettings
{
    private const int HugePages = 14;

    public static void Apply()
    {
        if (!RuntimeFeature.IsDynamicCodeSupported)
            HonourLimit();
        AskForHugePages();
    }

    public static void Limit(ulong bytes)
    {
        AppContext.SetData("GCHeapHardLimit", bytes);
        GC.RefreshMemoryLimit();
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
        Limit(bytes);
    }

    /// <summary>
    /// A short job spends a third of its time on page faults, and a huge page replaces 512 of them by one. The call is
    /// advisory, so its failure is ignored.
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
