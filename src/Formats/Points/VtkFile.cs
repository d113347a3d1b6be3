using System.Text;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Text;

namespace MedReg.Formats.Points;

/// <summary>A data set with points in VTK's legacy format, as text or big-endian binary.</summary>
internal sealed class VtkFile(byte[] bytes, NumberCoding coding)
{
    public const string Ending = ".vtk";

    public static bool Recognise(ReadOnlySpan<byte> start) => start.StartsWith("# vtk DataFile"u8);

    public static PointList Read(byte[] bytes)
    {
        var header = new NumberCursor(bytes, 0, NumberCoding.Text);
        header.Line();
        bool isLps = header.Line().Contains(StoredMesh.LpsMark, StringComparison.Ordinal);
        var file = new VtkFile(
            bytes,
            header.Word().Equals("BINARY", StringComparison.OrdinalIgnoreCase) ? NumberCoding.BigEndian : NumberCoding.Text
        );
        return new StoredMesh(bytes, isLps, file.Vertices(), file.Normals()).ToPoints(Ending, file.Faces());
    }

    public static byte[] Write(Vec3[] points, int[][] faces)
    {
        // Without a cell, a point is not drawn.
        string kind = faces.Length > 0 ? "POLYGONS" : "VERTICES";
        int[][] cells = faces.Length > 0 ? faces : [.. points.Select((_, i) => new[] { i })];
        return PointWriter.WithRows(
            new($"# vtk DataFile Version 3.0\n{StoredMesh.RasMark}\nASCII\nDATASET POLYDATA\nPOINTS {points.Length} double\n"),
            points,
            "",
            cells
                .Select(cell => $"{cell.Length} {string.Join(' ', cell)}")
                .Prepend($"{kind} {cells.Length} {cells.Sum(cell => cell.Length + 1L)}")
        );
    }

    private static ScalarType TypeOf(string name) =>
        name.ToLowerInvariant() switch
        {
            "float" => ScalarType.Float32,
            "double" => ScalarType.Float64,
            "int" or "vtktypeint32" => ScalarType.Int32,
            "long" or "vtktypeint64" => ScalarType.Int64,
            _ => throw new BadInputException($"numbers of type '{TextFile.Excerpt(name)}' are not supported"),
        };

    private static long CountOf(string word) => Numbers.Whole(word, "a count", 1)[0];

    /// <summary>Each line that starts with a keyword: its other words, and a cursor after it.</summary>
    private IEnumerable<(string[] Words, NumberCursor Data)> Sections(string keyword, int from = 0)
    {
        byte[] mark = Encoding.ASCII.GetBytes($"\n{keyword} ");
        while (bytes.AsSpan(from).IndexOf(mark) is >= 0 and var offset)
        {
            from += offset + mark.Length;
            var cursor = new NumberCursor(bytes, from, coding);
            yield return (Numbers.Words(cursor.Line()), cursor);
        }
    }

    private IEnumerable<StoredVector> Vertices()
    {
        if (Sections("POINTS").FirstOrDefault() is not ([var count, var type], var cursor))
            throw new BadInputException("this VTK file has no POINTS");
        for (long left = CountOf(count); left > 0; left--)
            yield return StoredVector.Read(cursor, TypeOf(type));
    }

    private IEnumerable<(StoredVector, int)> Normals()
    {
        foreach (var (words, cursor) in Sections("NORMALS"))
        {
            (string[] Words, NumberCursor? Data) Latest(string keyword) =>
                Sections(keyword).LastOrDefault(section => section.Data.Position < cursor.Position);
            var (ofPoints, ofCells) = (Latest("POINT_DATA"), Latest("CELL_DATA"));
            bool areOfCells = (ofCells.Data?.Position ?? -1) > (ofPoints.Data?.Position ?? -1);
            if (words is not [_, var type] || (areOfCells ? ofCells : ofPoints).Words is not [var count])
                throw new BadInputException("its NORMALS have no type or no count");
            int[] corners = areOfCells ? [.. Cells("POLYGONS").Select(cell => cell.FirstOrDefault())] : [];
            for (int i = 0; i < CountOf(count); i++)
                yield return (StoredVector.Read(cursor, TypeOf(type)), areOfCells ? corners.ElementAtOrDefault(i) : i);
        }
    }

    private IEnumerable<int[]> Faces()
    {
        if (Sections("CELLS").Any() || Sections("LINES").Any())
            throw new BadInputException($"it has lines or cells, which only a {Ending} file keeps");
        foreach (int[] polygon in Cells("POLYGONS"))
            yield return polygon;
        // Every second triangle of a strip is listed in reverse.
        foreach (int[] strip in Cells("TRIANGLE_STRIPS"))
        {
            for (int i = 0; i + 2 < strip.Length; i++)
                yield return [strip[i + i % 2], strip[i + 1 - i % 2], strip[i + 2]];
        }
    }

    /// <summary>Before version 5, each cell begins with its length. From then on, offsets precede the indices.</summary>
    private IEnumerable<int[]> Cells(string keyword)
    {
        if (Sections(keyword).FirstOrDefault() is not ([var count, _], var cursor))
            yield break;
        static int[] Read(NumberCursor cursor, long count, ScalarType type)
        {
            List<int> values = [];
            while (values.Count < count)
                values.Add(cursor.Count(type));
            return [.. values];
        }
        if (!bytes.AsSpan(cursor.Position).StartsWith("OFFSETS"u8))
        {
            for (long left = CountOf(count); left > 0; left--)
                yield return Read(cursor, cursor.Count(ScalarType.Int32), ScalarType.Int32);
            yield break;
        }
        var offsetType = TypeOf(cursor.Line()["OFFSETS".Length..].Trim());
        int[] offsets = Read(cursor, CountOf(count), offsetType);
        if (Sections("CONNECTIVITY", cursor.Position).FirstOrDefault() is not ([var type], var indices))
            throw new BadInputException($"its {keyword} have no CONNECTIVITY");
        for (int i = 1; i < offsets.Length; i++)
            yield return Read(indices, offsets[i] - offsets[i - 1], TypeOf(type));
    }
}
