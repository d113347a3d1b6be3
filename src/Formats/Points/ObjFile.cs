using System.Text;
using MedReg.Core.Geometry;
using MedReg.Formats.Text;

namespace MedReg.Formats.Points;

/// <summary>A Wavefront OBJ mesh. Its indices count from 1, or backwards from the latest entry if negative.</summary>
internal static class ObjFile
{
    public const string Ending = ".obj";

    public static PointList Read(byte[] bytes)
    {
        if (TextFile.WideEncoding(bytes) is not null || bytes is [0xEF, 0xBB, 0xBF, ..])
            bytes = Encoding.UTF8.GetBytes(TextFile.Decode(bytes));
        bool isLps = Encoding
            .Latin1.GetString(bytes, 0, Math.Min(bytes.Length, 1024))
            .Contains(StoredMesh.LpsMark, StringComparison.Ordinal);
        var faces = Corners(bytes).Select(face => Array.ConvertAll(face, corner => corner.Vertex));
        return new StoredMesh(bytes, isLps, Vectors(bytes, "v"), Normals(bytes)).ToPoints(Ending, faces);
    }

    public static byte[] Write(Vec3[] points, int[][] faces) =>
        PointWriter.WithRows(
            new($"# {StoredMesh.RasMark}\n"),
            points,
            "v ",
            faces.Select(face => "f " + string.Join(' ', face.Select(index => index + 1)))
        );

    private static IEnumerable<StoredVector> Vectors(byte[] bytes, string keyword)
    {
        for (var cursor = new NumberCursor(bytes, 0, NumberCoding.Text); !cursor.AtEnd; cursor.Line())
        {
            if (cursor.Word() == keyword)
                yield return StoredVector.Read(cursor);
        }
    }

    private static IEnumerable<(StoredVector, int)> Normals(byte[] bytes)
    {
        Dictionary<int, int> vertexOf = [];
        foreach (var (vertex, normal) in Corners(bytes).SelectMany(face => face))
            vertexOf.TryAdd(normal, vertex);
        foreach (var (i, normal) in Vectors(bytes, "vn").Index())
            yield return (normal, vertexOf.GetValueOrDefault(i, i));
    }

    /// <summary>Each corner of a face is written as vertex/texture/normal, of which only the first is needed.</summary>
    private static IEnumerable<(int Vertex, int Normal)[]> Corners(byte[] bytes)
    {
        int vertices = 0,
            normals = 0;
        static int IndexOf(string? word, int count) =>
            string.IsNullOrEmpty(word) ? -1
            : Math.Clamp(Numbers.Whole(word, "a face", 1)[0], -PointList.MaxPoints, int.MaxValue) is var index && index < 0
                ? count + (int)index
            : (int)index - 1;
        (int, int) Corner(string[] parts) => (IndexOf(parts[0], vertices), IndexOf(parts.ElementAtOrDefault(2), normals));
        var cursor = new NumberCursor(bytes, 0, NumberCoding.Text);
        while (!cursor.AtEnd)
        {
            string keyword = cursor.Word(),
                rest = cursor.Line();
            vertices += keyword == "v" ? 1 : 0;
            normals += keyword == "vn" ? 1 : 0;
            if (keyword == "f")
                yield return Array.ConvertAll(Numbers.Words(rest.Split('#')[0]), word => Corner(word.Split('/')));
        }
    }
}
