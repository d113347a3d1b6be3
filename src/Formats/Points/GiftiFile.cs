using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using System.Xml;
using System.Xml.Linq;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Text;

namespace MedReg.Formats.Points;

/// <summary>A GIFTI surface. As in Connectome Workbench, its coordinates are taken as they stand, in RAS.</summary>
internal static class GiftiFile
{
    public const string Ending = ".gii";

    private const string PointSet = "NIFTI_INTENT_POINTSET",
        Triangle = "NIFTI_INTENT_TRIANGLE",
        Floats = "NIFTI_TYPE_FLOAT32",
        Integers = "NIFTI_TYPE_INT32";

    public static PointList Read(byte[] bytes)
    {
        var document = Parse(bytes);
        XElement[] ArraysOf(string intent) =>
            [.. document.Descendants("DataArray").Where(array => (string?)array.Attribute("Intent") == intent)];
        if (ArraysOf(PointSet) is not [var vertices])
            throw new BadInputException($"this GIFTI file is not a surface, which has one {PointSet}");
        byte[] Rewrite(Vec3[] points, Func<int, Affine> tangentAt)
        {
            Put(vertices, Floats, Coordinates(points));
            return Bytes(document);
        }
        var faces = ArraysOf(Triangle).SelectMany(RowsOf).Select(row => new[] { (int)row.X, (int)row.Y, (int)row.Z });
        return new(RowsOf(vertices), 3) { File = new(Ending, Rewrite) { Faces = faces } };
    }

    public static byte[] Write(Vec3[] points, int[][] faces)
    {
        XElement[] arrays =
        [
            Put(new("DataArray", new XAttribute("Intent", PointSet)), Floats, Coordinates(points)),
            Put(
                new("DataArray", new XAttribute("Intent", Triangle)),
                Integers,
                PointWriter.Triangles(faces).SelectMany(face => face).ToArray()
            ),
        ];
        arrays = faces.Length > 0 ? arrays : arrays[..1];
        return Bytes(
            new(
                new XElement(
                    "GIFTI",
                    new XAttribute("Version", "1.0"),
                    new XAttribute("NumberOfDataArrays", arrays.Length),
                    arrays
                )
            )
        );
    }

    private static float[] Coordinates(Vec3[] points) =>
        [.. points.SelectMany(p => new[] { (float)p.X, (float)p.Y, (float)p.Z })];

    private static XDocument Parse(byte[] bytes)
    {
        try
        {
            // The usual DOCTYPE names a web address, which is not fetched.
            using var reader = XmlReader.Create(new MemoryStream(bytes), new() { DtdProcessing = DtdProcessing.Ignore });
            return XDocument.Load(reader);
        }
        catch (XmlException error)
        {
            throw new BadInputException($"this is not a GIFTI file: its XML is damaged in line {error.LineNumber}", error);
        }
    }

    private static byte[] Bytes(XDocument document) =>
        Encoding.UTF8.GetBytes($"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{document}\n");

    private static XElement Put<T>(XElement array, string type, T[] rows)
        where T : struct
    {
        using var packed = new MemoryStream();
        using (var zipper = new ZLibStream(packed, CompressionLevel.Fastest))
            zipper.Write(MemoryMarshal.AsBytes(rows.AsSpan()));
        (string, object)[] attributes =
        [
            ("DataType", type),
            ("ArrayIndexingOrder", "RowMajorOrder"),
            ("Dimensionality", 2),
            ("Dim0", rows.Length / 3),
            ("Dim1", 3),
            ("Encoding", "GZipBase64Binary"),
            ("Endian", "LittleEndian"),
        ];
        foreach (var (name, value) in attributes)
            array.SetAttributeValue(name, value);
        array.SetElementValue("Data", Convert.ToBase64String(packed.ToArray()));
        return array;
    }

    private static Vec3[] RowsOf(XElement array)
    {
        string Attribute(string name) => (string?)array.Attribute(name) ?? "";
        const int MostRows = 2 * PointList.MaxPoints;
        long count = Numbers.Whole(Attribute("Dim0"), "Dim0", 1)[0];
        if (count is < 0 or > MostRows || Attribute("Dim1") != "3")
            throw new BadInputException($"a surface's arrays need three columns, and at most {MostRows} rows");
        var type = Attribute("DataType") switch
        {
            Floats => ScalarType.Float32,
            "NIFTI_TYPE_FLOAT64" => ScalarType.Float64,
            Integers or "NIFTI_TYPE_UINT32" => ScalarType.Int32,
            var other => throw new BadInputException($"the data type '{TextFile.Excerpt(other)}' is not supported"),
        };
        string text = array.Element("Data")?.Value ?? "";
        var order = Attribute("Endian") == "BigEndian" ? NumberCoding.BigEndian : NumberCoding.LittleEndian;
        NumberCursor cursor = Attribute("Encoding") switch
        {
            "ASCII" => new(Encoding.ASCII.GetBytes(text), 0, NumberCoding.Text),
            "Base64Binary" => new(FromBase64(text), 0, order),
            "GZipBase64Binary" => new(Unzipped(FromBase64(text), 3 * count * type.Bytes()), 0, order),
            var other => throw new BadInputException($"the encoding '{TextFile.Excerpt(other)}' is not supported"),
        };
        List<double> values = [];
        while (values.Count < 3 * count)
            values.Add(cursor.Next(type).Value);
        var (row, column) = Attribute("ArrayIndexingOrder") == "ColumnMajorOrder" ? (1, (int)count) : (3, 1);
        return
        [
            .. Enumerable
                .Range(0, (int)count)
                .Select(i => new Vec3(values[i * row], values[i * row + column], values[i * row + 2 * column])),
        ];
    }

    private static byte[] FromBase64(string text)
    {
        var bytes = new byte[text.Length];
        return Convert.TryFromBase64String(text, bytes, out int length) ? bytes[..length] : throw new InvalidDataException();
    }

    /// <summary>Despite the encoding's name, most writers use zlib's container.</summary>
    private static byte[] Unzipped(byte[] packed, long length)
    {
        using Stream stream = packed is [0x1F, 0x8B, ..]
            ? new GZipStream(new MemoryStream(packed), CompressionMode.Decompress)
            : new ZLibStream(new MemoryStream(packed), CompressionMode.Decompress);
        // Deflate expands by a factor of at most 1032.
        var bytes = new byte[Math.Min(length, 1032L * packed.Length)];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
