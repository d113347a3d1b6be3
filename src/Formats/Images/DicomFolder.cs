using System.ComponentModel;
using System.Diagnostics;

namespace MedReg.Formats.Images;

/// <summary>Reads a folder of DICOM files by running dcm2niix into a private temporary folder.</summary>
internal static class DicomFolder
{
    private const int MaxFiles = 200_000,
        SearchDepth = 5;

    private static readonly TimeSpan Timeout = TimeSpan.FromMinutes(30);

    public static string[] FilesIn(string folder)
    {
        var search = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = SearchDepth };
        return [.. Directory.EnumerateFiles(folder, "*", search).Take(MaxFiles + 1).Order(StringComparer.Ordinal)];
    }

    public static ImageFile Open(string folder, ImageChoice choice)
    {
        string[] files = FilesIn(folder);
        if (files.Length > MaxFiles)
            throw new BadInputException($"the folder holds more than the limit of {MaxFiles} files");
        foreach (string file in files)
            choice.Within?.Check(file);
        var scratch = Directory.CreateTempSubdirectory("medreg-dicom-");
        // Patients' scans must not stay behind when the process is stopped.
        void Remove(object? sender, EventArgs arguments) => scratch.Delete(recursive: true);
        AppDomain.CurrentDomain.ProcessExit += Remove;
        try
        {
            string log = Convert(Path.GetFullPath(folder), scratch.FullName);
            string[] outputs =
            [
                .. scratch
                    .GetFiles("*.nii")
                    .Select(file => Path.GetFileNameWithoutExtension(file.Name))
                    .Order(StringComparer.Ordinal),
            ];
            string[] CorrectionsOf(string name) =>
                Array.FindAll(outputs, other =>
                    other.StartsWith(name + "_Tilt", StringComparison.Ordinal)
                    || other.StartsWith(name + "_Eq", StringComparison.Ordinal)
                );
            ImageFile OpenOutput(string name) => ImageReader.Open(Path.Combine(scratch.FullName, name + ".nii"));

            string chosen = Choose([.. outputs.Except(outputs.SelectMany(CorrectionsOf))], choice, OpenOutput);
            var stacked = OpenOutput(chosen);
            var file = CorrectionsOf(chosen) is not [.., var corrected]
                ? stacked
                : SliceStack.From(log, NumberOf(chosen), stacked.Grid)?.Rebuild(stacked)
                    ?? OpenOutput(corrected) with
                    {
                        Warnings = ["its slices are tilted or unevenly spaced, and dcm2niix's correction could not be checked"],
                    };
            return file with { Format = "DICOM", Volumes = [.. file.Volumes], Files = files };
        }
        finally
        {
            AppDomain.CurrentDomain.ProcessExit -= Remove;
            scratch.Delete(recursive: true);
        }
    }

    private static string NumberOf(string name) => name.Split('_')[0];

    private static string Choose(string[] series, ImageChoice choice, Func<string, ImageFile> open)
    {
        if (series.Length == 0)
            throw new BadInputException("this folder holds no DICOM image that dcm2niix can convert");
        var matches = Array.FindAll(series, name =>
            choice.Series is null || name == choice.Series || (NumberOf(name) == choice.Series && !series.Contains(choice.Series))
        );
        if (matches is [var only])
            return only;
        string Describe(string name)
        {
            var grid = open(name).Grid;
            return $"{name} ({grid.Width} x {grid.Height} x {grid.Depth})";
        }
        string cause = matches.Length == 0 ? $"there is no series '{choice.Series}'" : $"it holds {series.Length} series";
        string advice = choice.FlagPrefix is null
            ? "put one in a folder of its own"
            : $"choose by number or name with {choice.FlagPrefix}series";
        throw new BadInputException($"{cause}; {advice}: {string.Join(", ", series.Select(Describe))}");
    }

    /// <summary>Returns dcm2niix's log.</summary>
    private static string Convert(string folder, string scratch)
    {
        var start = new ProcessStartInfo(
            "dcm2niix",
            ["-g", "i", "-v", "1", "-b", "n", "-z", "n", "-d", $"{SearchDepth}", "-f", "%s_%d", "-o", scratch, folder]
        )
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            using var process = Process.Start(start)!;
            Task<string> log = process.StandardOutput.ReadToEndAsync(),
                errors = process.StandardError.ReadToEndAsync();
            if (!process.WaitForExit(Timeout))
                process.Kill();
            process.WaitForExit();
            // 2 means no DICOM files, and 8 that some series of several failed.
            return process.ExitCode is 0 or 2 or 8
                ? log.Result
                : throw new BadInputException(
                    $"dcm2niix failed with exit code {process.ExitCode}: "
                        + $"{(log.Result + errors.Result).Split('\n').LastOrDefault(line => line.Contains("Error"))}"
                );
        }
        catch (Win32Exception error)
        {
            throw new BadInputException(
                "a folder is read as DICOM, which needs dcm2niix: install it with 'sudo apt-get install dcm2niix'",
                error
            );
        }
    }
}
