using MedReg.Formats.Files;
using MedReg.Formats.Images;

namespace MedReg.Formats.Dicom;

/// <summary>Finds the DICOM files in a folder.</summary>
internal static class DicomFolder
{
    private const int MaxFiles = 200_000;

    public static string[] FilesIn(string folder, int depth, ImageChoice choice)
    {
        var search = new EnumerationOptions { RecurseSubdirectories = depth > 0, MaxRecursionDepth = depth };
        string[] paths = [.. Directory.EnumerateFiles(folder, "*", search).Take(MaxFiles + 1).Order(StringComparer.Ordinal)];
        if (paths.Length > MaxFiles)
            throw new BadInputException($"the folder holds more than the limit of {MaxFiles} files");
        paths = Array.FindAll(paths, path => Disk.RealPath(path) is not null);
        foreach (string path in paths)
            choice.Within?.Check(path);
        return paths;
    }

    /// <summary>Reads the headers of the image files. A damaged file is included if it has an image position.</summary>
    public static List<DicomFile> Headers(IEnumerable<string> paths)
    {
        var files = AllHeaders(paths).ToList();
        var imaged = files.Where(file => file.Pixels is not null).Select(DicomSeries.KeyOf).ToHashSet();
        bool IsTruncated(DicomFile file) =>
            file.Header.Bytes(DicomTag.ImagePosition) is not null
            && (file.Damage is not null || imaged.Contains(DicomSeries.KeyOf(file)));
        return
        [
            .. files
                .Where(file => file.Pixels is not null || IsTruncated(file))
                .Select(file => file is { Pixels: null, Damage: null } ? file with { Damage = "the file is truncated" } : file),
        ];
    }

    public static IEnumerable<DicomFile> AllHeaders(IEnumerable<string> paths) => paths.Select(Read).OfType<DicomFile>();

    private static DicomFile? Read(string path)
    {
        if (Disk.CanRead(path))
            return Disk.IsPipe(path) ? null : DicomFile.Read(path);
        // An unreadable file that may be a slice is an error, since skipping it would leave a gap.
        return Path.GetExtension(path).ToLowerInvariant() is ".dcm" or ".ima" or ""
            ? throw new BadInputException($"{Path.GetFileName(path)}: permission denied")
            : null;
    }
}
