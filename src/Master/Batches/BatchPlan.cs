using MedReg.Formats;
using MedReg.Formats.Text;
using MedReg.Pipelines.Inputs;

namespace MedReg.Master.Batches;

/// <summary>A row of a manifest with the name of its folder. Asking for its request throws if the row is bad.</summary>
internal sealed record BatchEntry(ManifestRow Row, string Name, Func<RegisterRequest> Request);

internal static class BatchPlan
{
    public const string SummaryName = "summary.csv",
        PageName = "index.html";

    /// <param name="manifest">Paths in it are relative to its own folder.</param>
    /// <param name="request">Turns a row, whose paths are as written, into a request.</param>
    public static BatchEntry[] Read(string manifest, Func<ManifestRow, Func<string, string>, RegisterRequest> request)
    {
        string home = Path.GetDirectoryName(Path.GetFullPath(manifest))!;
        // A manifest made on Windows has backslashes.
        string Locate(string path) => Path.Combine(home, Path.Exists(Path.Combine(home, path)) ? path : path.Replace('\\', '/'));
        var taken = new HashSet<string>([SummaryName, PageName], StringComparer.OrdinalIgnoreCase);
        return
        [
            .. ManifestFile
                .Read(manifest)
                .Select(
                    (row, i) =>
                    {
                        string name = row.Name != "" ? row.Name : $"{i + 1:D4}-{Stem(row.Moving)}";
                        string? fault = row.Fault
                            ?? (
                                name[0] == '.' || name.Length > 80 || name.Any(c => c is '/' or '\\' || char.IsControl(c))
                                    ? "its name must be a plain folder name of at most 80 characters"
                                : !taken.Add(name) ? $"the name '{name}' is taken"
                                : null
                            );
                        return new BatchEntry(row, name, () =>
                            fault is null ? request(row, Locate) : throw new BadInputException(fault)
                        );
                    }
                ),
        ];
    }

    private static string Stem(string path) =>
        string.Concat(path.TrimEnd('/', '\\').Split('/', '\\')[^1].Split('.')[0].Where(c => !char.IsControl(c)).Take(60));
}
