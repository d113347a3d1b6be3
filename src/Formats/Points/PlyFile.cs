using System.Text;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Text;

namespace MedReg.Formats.Points;

/// <summary>A PLY mesh, as text or in either byte order.</summary>
internal sealed class PlyFile
{
    public const string Ending = ".ply";

    private readonly byte[] bytes;
    private readonly int body;
    private readonly NumberCoding coding;
    private readonly List<Element> elements = [];
    private readonly bool isLps;

    private PlyFile(byte[] bytes)
    {
        this.bytes = bytes;
        if (bytes.AsSpan().IndexOf("end_header"u8) < 0)
            throw new BadInputException("the PLY header has no end");
        var cursor = new NumberCursor(bytes, 0, NumberCoding.Text);
        string format = "";
        while (!cursor.AtEnd && cursor.Line() is var line && !line.Contains("end_header", StringComparison.Ordinal))
        {
            isLps |= line.Contains(StoredMesh.LpsMark, StringComparison.Ordinal);
            switch (Numbers.Words(line))
            {
                case ["format", var name, ..]:
                    format = name;
                    break;
                case ["element", var name, var count]:
                    elements.Add(new(name, Numbers.Whole(count, $"the {TextFile.Excerpt(name)} count", 1)[0], []));
                    break;
                case ["property", "list", var length, var type, var name, ..] when elements.Count > 0:
                    elements[^1].Properties.Add((name, type, length));
                    break;
                case ["property", var type, var name, ..] when elements.Count > 0:
                    elements[^1].Properties.Add((name, type, null));
                    break;
            }
        }
        body = cursor.Position;
        coding = format switch
        {
            "ascii" => NumberCoding.Text,
            "binary_little_endian" => NumberCoding.LittleEndian,
            "binary_big_endian" => NumberCoding.BigEndian,
            _ => throw new BadInputException($"the PLY format '{TextFile.Excerpt(format)}' is unknown"),
        };
    }

    public static PointList Read(byte[] bytes)
    {
        var file = new PlyFile(bytes);
        if (file.Find("vertex") is not { Count: >= 0 and <= PointList.MaxPoints } vertex || !vertex.Has("x") || !vertex.Has("y"))
            throw new BadInputException($"the vertices need x and y, and may number up to {PointList.MaxPoints}");
        var faces = file.RowsOf("face").Select(row => row.Indices);
        var normals = file.VectorsOf("vertex", "n")
            .Select((normal, i) => (normal, i))
            .Concat(file.VectorsOf("face", "n").Zip(faces, (normal, face) => (normal, face.FirstOrDefault())));
        return new StoredMesh(bytes, file.isLps, file.VectorsOf("vertex", ""), normals).ToPoints(Ending, faces);
    }

    public static byte[] Write(Vec3[] points, int[][] faces)
    {
        var text = new StringBuilder($"ply\nformat ascii 1.0\ncomment {StoredMesh.RasMark}\nelement vertex {points.Length}\n");
        text.Append("property double x\nproperty double y\nproperty double z\n");
        if (faces.Length > 0)
            text.Append($"element face {faces.Length}\nproperty list uchar int vertex_indices\n");
        text.Append("end_header\n");
        return PointWriter.WithRows(text, points, "", faces.Select(face => $"{face.Length} {string.Join(' ', face)}"));
    }

    private static ScalarType TypeOf(string name) =>
        name switch
        {
            "char" or "int8" => ScalarType.Int8,
            "uchar" or "uint8" => ScalarType.UInt8,
            "short" or "int16" => ScalarType.Int16,
            "ushort" or "uint16" => ScalarType.UInt16,
            "int" or "int32" => ScalarType.Int32,
            "uint" or "uint32" => ScalarType.UInt32,
            "int64" or "uint64" => ScalarType.Int64,
            "float" or "float32" => ScalarType.Float32,
            "double" or "float64" => ScalarType.Float64,
            _ => throw new BadInputException($"a property of type '{TextFile.Excerpt(name)}' is not supported"),
        };

    private Element? Find(string name) => elements.Find(element => element.Name == name);

    private IEnumerable<StoredVector> VectorsOf(string name, string prefix)
    {
        if (Find(name) is not { } element || !element.Has(prefix + "x") || !element.Has(prefix + "y"))
            return [];
        int[] at = [.. "xyz".Select(axis => element.IndexOf(prefix + axis))];
        return RowsOf(name)
            .Select(row => new StoredVector(row.Scalars[at[0]], row.Scalars[at[1]], at[2] < 0 ? default : row.Scalars[at[2]]));
    }

    /// <summary>Each row's single numbers, and its list of vertex indices.</summary>
    private IEnumerable<(StoredNumber[] Scalars, int[] Indices)> RowsOf(string name)
    {
        var cursor = new NumberCursor(bytes, body, coding);
        foreach (var element in elements.Take(elements.FindIndex(each => each.Name == name) + 1))
        {
            for (long i = 0; i < element.Count && element.Properties.Count > 0; i++)
            {
                var row = ReadRow(cursor, element, i);
                if (element.Name == name)
                    yield return row;
            }
        }
    }

    private (StoredNumber[], int[]) ReadRow(NumberCursor cursor, Element element, long number)
    {
        BadInputException Misshapen() =>
            new($"{TextFile.Excerpt(element.Name)} {number + 1} does not have the numbers that the header lists");
        var scalars = new StoredNumber[element.Properties.Count];
        List<int> indices = [];
        for (int k = 0; k < scalars.Length; k++)
        {
            var (name, type, lengthType) = element.Properties[k];
            if (coding == NumberCoding.Text && k > 0 && cursor.AtLineEnd)
                throw Misshapen();
            if (lengthType is null)
                scalars[k] = cursor.Next(TypeOf(type));
            for (int left = lengthType is null ? 0 : cursor.Count(TypeOf(lengthType)); left > 0; left--)
            {
                if (name is "vertex_indices" or "vertex_index")
                    indices.Add(cursor.Count(TypeOf(type)));
                else
                    cursor.Next(TypeOf(type));
            }
        }
        return coding != NumberCoding.Text || cursor.AtLineEnd ? (scalars, [.. indices]) : throw Misshapen();
    }

    private sealed record Element(string Name, long Count, List<(string Name, string Type, string? LengthType)> Properties)
    {
        public int IndexOf(string name) => Properties.FindIndex(property => property.Name == name && property.LengthType is null);

        public bool Has(string name) => IndexOf(name) >= 0;
    }
}
