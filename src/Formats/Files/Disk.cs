using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace MedReg.Formats.Files;

/// <summary>File system operations that .NET does not provide.</summary>
internal static partial class Disk
{
    /// <summary>Linux's error numbers, which .NET gives as an exception's HResult.</summary>
    private const int NoSpace = 28,
        ReadOnlyFileSystem = 30,
        OverQuota = 122;

    private const int NonBlocking = 0x800,
        Readable = 4,
        LongestPath = 4096;

    /// <summary>Makes the renames in a folder survive a power cut.</summary>
    public static void SyncFolder(string path)
    {
        int folder = Open(path, 0);
        if (folder < 0)
            return;
        _ = Sync(folder);
        _ = Close(folder);
    }

    public static IOException Full() => new("the disk is full", NoSpace);

    public static bool IsFull(Exception error) => error is IOException { HResult: NoSpace or OverQuota };

    /// <summary>The reason that a write failed. Null for a full disk, which may be temporary, and for non-I/O errors.</summary>
    public static string? WhyUnwritable(Exception error) =>
        error switch
        {
            _ when IsFull(error) => null,
            IOException { HResult: ReadOnlyFileSystem } => "its file system is read-only",
            UnauthorizedAccessException => "permission denied",
            IOException => error.Message,
            _ => null,
        };

    /// <summary>Tests for a pipe with a non-blocking open, since a normal open would wait for a writer.</summary>
    public static bool IsPipe(string path)
    {
        int file = new FileInfo(path) is { Exists: true } ? Open(path, NonBlocking) : -1;
        if (file < 0)
            return false;
        bool seeks = Seek(file, 0, 0) == 0;
        _ = Close(file);
        return !seeks;
    }

    /// <summary>Resolves all symbolic links. Null if the path does not exist.</summary>
    public static string? RealPath(string path)
    {
        var resolved = new byte[LongestPath];
        return Resolve(path, resolved) == 0
            ? null
            : System.Text.Encoding.UTF8.GetString(resolved, 0, Array.IndexOf(resolved, (byte)0));
    }

    /// <summary>The folder itself or, if it does not exist yet, its nearest existing ancestor.</summary>
    public static string NearestFolder(string folder)
    {
        folder = Path.GetFullPath(folder);
        while (!Path.Exists(folder))
            folder = Path.GetDirectoryName(folder)!;
        return Directory.Exists(folder)
            ? folder
            : throw new BadInputException($"{folder}: this is a file, but the output needs a folder there");
    }

    /// <summary>Deletes a file, or a folder recursively, if it exists.</summary>
    public static void Delete(string path)
    {
        try
        {
            if (Directory.Exists(path))
                Directory.Delete(path, recursive: true);
            else
                File.Delete(path);
        }
        catch (DirectoryNotFoundException) { }
    }

    /// <summary>A temporary file without a name, whose space is freed when it is closed, however the process ends.</summary>
    public static SafeFileHandle Unnamed(string? folder)
    {
        string path = Path.Combine(
            folder is null ? Path.GetTempPath() : NearestFolder(folder),
            $".medreg-{Path.GetRandomFileName()}.scratch"
        );
        var file = File.OpenHandle(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete);
        File.Delete(path);
        return file;
    }

    public static bool CanRead(string path) => Access(path, Readable) == 0;

    public static void DeleteIfEmpty(string folder) => _ = RemoveFolder(folder);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "access", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Access(string path, int mode);

    [LibraryImport("libc", EntryPoint = "fsync")]
    private static partial int Sync(int descriptor);

    [LibraryImport("libc", EntryPoint = "lseek")]
    private static partial long Seek(int descriptor, long offset, int whence);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int descriptor);

    [LibraryImport("libc", EntryPoint = "rmdir", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int RemoveFolder(string path);

    [LibraryImport("libc", EntryPoint = "realpath", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint Resolve(string path, [Out] byte[] resolved);
}
