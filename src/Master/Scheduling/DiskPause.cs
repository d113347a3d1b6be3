using System.Diagnostics;
using MedReg.Formats.Files;

namespace MedReg.Master.Scheduling;

/// <summary>A queue's wait for room on a disk. Now and then it lets one job try; one that gets through ends the pause.</summary>
internal sealed class DiskPause(string folder)
{
    public const string Reason = "the disk is full";

    /// <summary>With less than the first, no job is tried. With the second, the disk is not what is too small.</summary>
    private const long LeastRoom = 1 << 20,
        AmpleRoom = 64 << 20;

    private const double LongestWaitSeconds = 30;

    private readonly Stopwatch age = Stopwatch.StartNew();
    private double waitSeconds = 1;
    private double nextTry = 1;

    public TimeSpan Age => age.Elapsed;

    public static bool HasAmpleRoom(string folder) => HasRoom(folder, AmpleRoom);

    /// <summary>It writes to the disk, so it is not to be called under a lock.</summary>
    public bool IsWorthATry() => age.Elapsed.TotalSeconds >= nextTry && HasRoom(folder, LeastRoom);

    public void Prolong()
    {
        waitSeconds = Math.Min(2 * waitSeconds, LongestWaitSeconds);
        nextTry = age.Elapsed.TotalSeconds + waitSeconds;
    }

    /// <summary>A quota does not show in the free space, so the room is taken for a moment.</summary>
    private static bool HasRoom(string folder, long bytes)
    {
        try
        {
            string nearest = Disk.NearestFolder(folder);
            if (new DriveInfo(nearest).AvailableFreeSpace < bytes)
                return false;
            string probe = Path.Combine(nearest, $".medreg-{Guid.NewGuid():N}.probe");
            File.OpenHandle(
                    probe,
                    FileMode.CreateNew,
                    FileAccess.Write,
                    FileShare.None,
                    FileOptions.DeleteOnClose,
                    preallocationSize: bytes
                )
                .Dispose();
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or BadInputException)
        {
            // Any other trouble is for a job to meet, and to name.
            return error is not IOException;
        }
    }
}
