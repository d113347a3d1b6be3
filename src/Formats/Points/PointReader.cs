using MedReg.Formats.Files;
using MedReg.Formats.Text;

namespace MedReg.Formats.Points;

/// <summary>Reads a point list of any supported format, detected from its content.</summary>
internal static class PointReader
{
    public static PointList Read(string path) => InputFile.Reading(path, () =>
        {
            Table.RefuseSpreadsheet(path);
            var list = Parse(path);
            int bad = Array.FindIndex(list.Points, point => !point.IsFinite);
            if (bad >= 0)
                throw new BadInputException($"point {bad + 1} is NaN or infinite");
            if (list.Points.Length > PointList.MaxPoints)
                throw new BadInputException($"it holds more than the limit of {PointList.MaxPoints} points");
            return list.Points.Length > 0 ? list : throw new BadInputException("it holds no points");
        });

    /// <summary>STL and OBJ have no signature, and are known by their names.</summary>
    private static PointList Parse(string path)
    {
        var start = InputFile.Start(path, 1024);
        Func<byte[], PointList>? readMesh = Path.GetExtension(path).ToLowerInvariant() switch
        {
            _ when start is [(byte)'p', (byte)'l', (byte)'y', <= (byte)' ', ..] => PlyFile.Read,
            _ when VtkFile.Recognise(start) => VtkFile.Read,
            _ when start.AsSpan().IndexOf("<GIFTI"u8) >= 0 => GiftiFile.Read,
            StlFile.Ending => StlFile.Read,
            ObjFile.Ending => ObjFile.Read,
            _ => null,
        };
        if (readMesh is not null)
            return InputFile.IsZipped(path)
                ? throw new BadInputException("this mesh is zipped; unzip it first")
                : readMesh(TextFile.Bytes(path));
        return TextFile.Read(path) switch
        {
            var text when text.AsSpan().TrimStart() is ['{', ..] => SlicerMarkups.FromJson(text),
            var text when text.StartsWith(SlicerMarkups.FcsvTitle, StringComparison.Ordinal) => SlicerMarkups.FromFcsv(text),
            var text when text.Contains("<VTKFile", StringComparison.Ordinal) => throw new BadInputException(
                $"VTK's XML formats are not read; save it as {VtkFile.Ending}"
            ),
            var text => PointTable.Parse(text),
        };
    }
}
