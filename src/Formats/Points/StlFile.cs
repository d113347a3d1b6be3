using System.Text;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;

namespace MedReg.Formats.Points;

/// <summary>
/// An STL mesh, as text or binary. It lists each triangle's corners, so equal corners are merged into one vertex.
/// </summary>
internal static class StlFile
{
    public const string Ending = ".stl";

    private const int TitleBytes = 80,
        TriangleBytes = 50;

    public static PointList Read(byte[] bytes)
    {
        string title = Encoding.Latin1.GetString(bytes, 0, Math.Min(bytes.Length, TitleBytes));
        // Many binary files also begin with "solid", but only they have zero bytes in their count.
        bool isText =
            title.Contains("solid", StringComparison.OrdinalIgnoreCase)
            && !bytes.AsSpan(0, Math.Min(bytes.Length, TitleBytes + 4)).Contains((byte)0);
        bool isLps = title.Contains(StoredMesh.LpsMark, StringComparison.Ordinal);
        var toRas = isLps ? Affine.RasToLps : Affine.Identity;
        OrderedDictionary<Vec3, int> vertices = [];
        int IndexOf(Vec3 corner) => vertices.TryAdd(corner, vertices.Count) ? vertices.Count - 1 : vertices[corner];
        int[][] faces = [.. (isText ? TextCorners(bytes) : BinaryCorners(bytes)).Select(IndexOf).Chunk(3)];
        if (faces is [.., { Length: < 3 }])
            throw new EndOfStreamException();
        return new([.. vertices.Keys.Select(toRas.Apply)], 3)
        {
            File = new(Ending, (points, _) => Write(points, faces, isLps)) { Faces = faces },
        };
    }

    /// <summary>Writes the binary form.</summary>
    public static byte[] Write(Vec3[] points, int[][] faces, bool inLps = false)
    {
        if (faces.Length == 0)
            throw new BadInputException("it has no faces, and an STL file holds only triangles");
        var fromRas = inLps ? Affine.RasToLps : Affine.Identity;
        int[][] triangles = PointWriter.Triangles(faces);
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write(Encoding.ASCII.GetBytes((inLps ? StoredMesh.LpsMark : StoredMesh.RasMark).PadRight(TitleBytes)));
        writer.Write(triangles.Length);
        foreach (int[] triangle in triangles)
        {
            var corners = Array.ConvertAll(triangle, index => fromRas.Apply(points[index]));
            var normal = (corners[1] - corners[0]).Cross(corners[2] - corners[0]);
            foreach (var vector in corners.Prepend(normal.Length > 0 ? normal.Normalised() : normal))
            {
                for (int axis = 0; axis < 3; axis++)
                    writer.Write((float)vector[axis]);
            }
            writer.Write((ushort)0);
        }
        return stream.ToArray();
    }

    private static IEnumerable<Vec3> TextCorners(byte[] bytes)
    {
        for (var cursor = new NumberCursor(bytes, 0, NumberCoding.Text); !cursor.AtEnd; cursor.Line())
        {
            if (cursor.Word().Equals("vertex", StringComparison.OrdinalIgnoreCase))
                yield return StoredVector.Read(cursor).Value;
        }
    }

    private static IEnumerable<Vec3> BinaryCorners(byte[] bytes)
    {
        int count = new NumberCursor(bytes, TitleBytes, NumberCoding.LittleEndian).Count(ScalarType.UInt32);
        for (int i = 0; i < count; i++)
        {
            // The corners follow the normal.
            var cursor = new NumberCursor(
                bytes,
                TitleBytes + 4 + i * TriangleBytes + 3 * sizeof(float),
                NumberCoding.LittleEndian
            );
            for (int corner = 0; corner < 3; corner++)
                yield return StoredVector.Read(cursor, ScalarType.Float32).Value;
        }
    }
}
