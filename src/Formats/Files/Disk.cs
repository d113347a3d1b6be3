using System.Runtime.InteropServices;

namespace MedReg.Formats.Files;

internal static partial class Disk
{
    /// <summary>Makes the renames in a folder survive a power cut. .NET cannot open a folder itself.</summary>
    public static void SyncFolder(string path)
    {
        int folder = Open(path, 0);
        if (folder < 0)
            return;
        _ = Sync(folder);
        _ = Close(folder);
    }

    /// <summary>ENOSPC or EDQUOT.</summary>
    public static bool IsFull(Exception error) => error is IOException { HResult: 28 or 122 };

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fsync")]
    private static partial int Sync(int descriptor);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int descriptor);
}
