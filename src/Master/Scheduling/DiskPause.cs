using System.Diagnostics;
using MedReg.Formats.Files;

namespace MedReg.Master.Scheduling;

/// <summary>
/// A queue's wait for room on the disks of some folders. It ends when there is ample room, or when one of the jobs that it
/// lets try now and then gets through.
/// </summary>
internal sealed class DiskPause(string[] folders)
{
    public const string Reason = "the disk is full";

    /// <summary>With the first, uploads can be tried again. With the second, it is not the disk that is too small.</summary>
    private const int LeastMegabytes = 1,
        AmpleMegabytes = 32;

    private const double LongestWaitSeconds = 8;

    private readonly Stopwatch age = Stopwatch.StartNew();
    private double waitSeconds = 1;
    private double nextLook = 1;

    public TimeSpan Age => age.Elapsed;

    /// <summary>Whether a job has been let through, and has not ended.</summary>
    public bool IsOnTrial { get; set; }

    /// <summary>This and <see cref="HasAnyRoom"/> write to the disks, so they are not to be called under a lock.</summary>
    public bool HasAmpleRoom => folders.All(folder => HasRoom(folder, AmpleMegabytes));

    public bool HasAnyRoom => folders.All(folder => HasRoom(folder, LeastMegabytes));

    /// <summary>True at growing intervals.</summary>
    public bool IsTimeToLook()
    {
        if (age.Elapsed.TotalSeconds < nextLook)
            return false;
        waitSeconds = Math.Min(2 * waitSeconds, LongestWaitSeconds);
        nextLook = age.Elapsed.TotalSeconds + waitSeconds;
        return true;
    }

    /// <summary>A quota does not show in the free space, so the room is taken for a moment.</summary>
    private static bool HasRoom(string folder, int megabytes)
    {
        try
        {
            string nearest = Disk.NearestFolder(folder);
            if (new DriveInfo(nearest).AvailableFreeSpace < (long)megabytes << 20)
                return false;
            using var probe = File.Create(
                Path.Combine(nearest, $".medreg-{Guid.NewGuid():N}.probe"),
                1,
                FileOptions.DeleteOnClose
            );
            var megabyte = new byte[1 << 20];
            // Zeros would take no room on a file system that compresses.
            Random.Shared.NextBytes(megabyte);
            for (int i = 0; i < megabytes; i++)
                probe.Write(megabyte);
            probe.Flush(flushToDisk: true);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or BadInputException)
        {
            // Any other trouble is for a job to meet, and to name.
            return !Disk.IsFull(error);
        }
    }
}
