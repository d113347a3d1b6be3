using System.ComponentModel;
using System.Diagnostics;
using MedReg.Core.Geometry;
using MedReg.Formats.Images;

namespace MedReg.Formats.Dicom;

/// <summary>Runs dcm2niix on what medreg cannot read: rare JPEGs, PAR/REC and ECAT.</summary>
internal static class Dcm2niix
{
    private static readonly TimeSpan Timeout = TimeSpan.FromMinutes(30);

    public static string[] OtherScannerFiles(string[] paths) =>
        Array.FindAll(paths, path => Path.GetExtension(path).ToLowerInvariant() is ".par" or ".rec" or ".v");

    /// <param name="files">The files of one image.</param>
    /// <param name="plane">The slice plane from the DICOM header, against which the result is checked.</param>
    public static ImageFile Open(string[] files, SlicePlane? plane = null)
    {
        var scratch = Directory.CreateTempSubdirectory("medreg-dicom-");
        // Delete the temporary copy of the patient's scan even if the process is stopped.
        void Remove(object? sender, EventArgs arguments) => scratch.Delete(recursive: true);
        AppDomain.CurrentDomain.ProcessExit += Remove;
        try
        {
            string links = scratch.CreateSubdirectory("in").FullName;
            foreach (var (i, path) in files.Index())
                File.CreateSymbolicLink(
                    Path.Combine(links, OtherScannerFiles([path]) is [_] ? Path.GetFileName(path) : $"{i}.dcm"),
                    Path.GetFullPath(path)
                );
            Run(links, scratch.FullName);
            if (scratch.GetFiles("*.nii") is not [var only])
                throw new BadInputException("dcm2niix does not make one image of it; give a folder with a single scan");
            var file = ImageReader.Open(only.FullName);
            var map = file.Grid.VoxelToWorld;
            bool IsAnAxis(Vec3 step) =>
                Enumerable
                    .Range(0, 3)
                    .Any(axis =>
                        Math.Min((map.Column(axis) - step).Length, (map.Column(axis) + step).Length) < 0.01 * step.Length
                    );
            if (plane is { } stated && !(IsAnAxis(stated.Across) && IsAnAxis(stated.Down)))
                throw new BadInputException("dcm2niix gives it other axes than its headers do");
            return file with { Format = "DICOM", Volumes = [.. file.Volumes], Files = files };
        }
        finally
        {
            AppDomain.CurrentDomain.ProcessExit -= Remove;
            scratch.Delete(recursive: true);
        }
    }

    /// <summary>Null if dcm2niix is missing or lacks the codec, or if its grid differs from the one in the headers.</summary>
    public static ImageFile? Decoded(string[] files, SlicePlane? plane, Grid stated)
    {
        try
        {
            var file = Open(files, plane);
            double tolerance = stated.Spacing.X / 2;
            // If the header has no position, only the voxel count can be checked.
            bool fits = stated.Corners().All(ours => file.Grid.Corners().Any(theirs => (ours - theirs).Length < tolerance));
            return (fits || plane is null) && file.Grid.Count == stated.Count ? file : null;
        }
        catch (BadInputException)
        {
            return null;
        }
    }

    private static void Run(string folder, string output)
    {
        var start = new ProcessStartInfo("dcm2niix", ["-g", "i", "-b", "n", "-z", "n", "-f", "%s_%d", "-o", output, folder])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            using var process = Process.Start(start)!;
            process.BeginOutputReadLine();
            process.BeginErrorReadLine();
            if (!process.WaitForExit(Timeout))
                process.Kill();
            process.WaitForExit();
        }
        catch (Win32Exception error)
        {
            throw new BadInputException(
                "this kind of scan needs dcm2niix: install it with 'sudo apt-get install dcm2niix'",
                error
            );
        }
    }
}
