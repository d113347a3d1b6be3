using MedReg.Formats.Files;
using MedReg.Formats.Text;

namespace MedReg.Formats;

/// <summary>
/// One row of a manifest. Its paths are as written. <paramref name="Fault"/> says why it cannot be used, if so.
/// </summary>
internal sealed record ManifestRow(int Line, string Fixed, string Moving, string Name, string Options, string? Fault);

/// <summary>A table with the columns fixed and moving, and optionally name and options. Other columns are ignored.</summary>
internal static class ManifestFile
{
    public const int MaxRows = 100_000;

    private const int MaxBytes = 64 << 20,
        TitleRows = 20;

    /// <summary>Null unless the file's code page had to be guessed.</summary>
    public static string? EncodingWarning(string path)
    {
        byte[] bytes = File.ReadAllBytes(path);
        bool guessed = TextFile.WideEncoding(bytes) is null && !System.Text.Unicode.Utf8.IsValid(bytes);
        return guessed
            ? $"{path}: it is not UTF-8 and is read as Windows-1252; if names look wrong, save it as 'CSV UTF-8'"
            : null;
    }

    public static ManifestRow[] Read(string path) => InputFile.Reading(path, () =>
        {
            Table.RefuseSpreadsheet(path);
            string text = TextFile.Read(path, MaxBytes);
            static int Column(Row header, string name) =>
                Array.FindIndex(header.Cells, cell => cell.Equals(name, StringComparison.OrdinalIgnoreCase));
            foreach (char delimiter in ",;\t|")
            {
                if (
                    Table
                        .Rows(text, delimiter)
                        .Take(TitleRows)
                        .FirstOrDefault(row => Column(row, "fixed") >= 0 && Column(row, "moving") >= 0)
                    is not { } header
                )
                    continue;
                string Cell(Row row, string name) => row.Cells.ElementAtOrDefault(Column(header, name)) ?? "";
                ManifestRow[] rows =
                [
                    .. Table
                        .Rows(text, delimiter)
                        .Where(row => row.Line > header.Line)
                        .Take(MaxRows + 1)
                        .Select(row => new ManifestRow(
                            row.Line,
                            Cell(row, "fixed"),
                            Cell(row, "moving"),
                            Cell(row, "name"),
                            Cell(row, "options"),
                            row.Cells.Length > header.Cells.Length
                                    ? $"it has more cells than the header; put a cell that holds '{delimiter}' in quotes"
                                : Cell(row, "fixed") == "" ? "its fixed cell is empty"
                                : null
                        )),
                ];
                return rows.Length is > 0 and <= MaxRows
                    ? rows
                    : throw new BadInputException($"it must have from 1 to {MaxRows} rows under its header");
            }
            throw new BadInputException("it needs a header line with the columns fixed and moving");
        });
}
