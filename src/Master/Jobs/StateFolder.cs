using MedReg.Formats.Files;
using Microsoft.Data.Sqlite;

namespace MedReg.Master.Jobs;

/// <summary>The folder that one master owns: its lock, its layout, and some spare room for the day the disk fills.</summary>
internal sealed class StateFolder : IDisposable
{
    private const int ReserveBytes = 2 << 20;

    private readonly string root;
    private readonly FileStream lockFile;

    public StateFolder(string path)
    {
        if (path.Length == 0 || File.Exists(path))
            throw new BadInputException($"{path}: --state must name a folder");
        root = Path.GetFullPath(path);
        if (OperatingSystem.IsWindows())
            Directory.CreateDirectory(root);
        else
            Directory.CreateDirectory(root, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        try
        {
            // The kernel lets go of this lock when the process ends, however it ends.
            lockFile = new(Path.Combine(root, "medreg.lock"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error) when (!Disk.IsFull(error))
        {
            throw new BadInputException($"{path}: another master is using this state folder", error);
        }
        Directory.CreateDirectory(Uploads);
        Directory.CreateDirectory(Results);
        KeepReserve();
    }

    public string Database => Path.Combine(root, "medreg.db");

    public string Uploads => Path.Combine(root, "medreg-uploads");

    public string Results => Path.Combine(root, "medreg-results");

    private string Reserve => Path.Combine(root, "medreg.reserve");

    public static bool IsFull(Exception error) => Disk.IsFull(error) || error is SqliteException { SqliteErrorCode: 13 };

    public string ResultsOf(string job) => Path.Combine(Results, job);

    /// <summary>
    /// Makes a change that must get through even on a full disk, such as recording that a job failed for that reason.
    /// </summary>
    public T UsingReserve<T>(Func<T> change)
    {
        try
        {
            return change();
        }
        catch (Exception error) when (IsFull(error))
        {
            File.Delete(Reserve);
            return change();
        }
    }

    public void KeepReserve()
    {
        try
        {
            if (!File.Exists(Reserve))
                File.WriteAllBytes(Reserve, new byte[ReserveBytes]);
        }
        catch (IOException)
        {
            File.Delete(Reserve);
        }
    }

    public void Dispose() => lockFile.Dispose();
}
