using MedReg.Core.Geometry;
using MedReg.Core.Imaging;

namespace MedReg.Formats.Points;

/// <summary>Three numbers of a file. A 2-D point's z is the default, which has no bytes.</summary>
internal readonly record struct StoredVector(StoredNumber X, StoredNumber Y, StoredNumber Z)
{
    public Vec3 Value => new(X.Value, Y.Value, Z.Value);

    public StoredNumber[] Numbers => Z.Length > 0 ? [X, Y, Z] : [X, Y];

    public static StoredVector Read(NumberCursor cursor, ScalarType type = ScalarType.Float64) =>
        new(cursor.Next(type), cursor.Next(type), cursor.Next(type));
}

/// <summary>A mesh file whose coordinates and normals can be replaced where they lie, so that nothing else is lost.</summary>
/// <param name="Bytes">The file.</param>
/// <param name="IsLps">Whether its header has 3D Slicer's mark of LPS coordinates.</param>
/// <param name="Vertices">Parsed anew each time that they are enumerated, as are the normals.</param>
/// <param name="Normals">Each with the index of a vertex at which it lies.</param>
internal sealed record StoredMesh(
    byte[] Bytes,
    bool IsLps,
    IEnumerable<StoredVector> Vertices,
    IEnumerable<(StoredVector Normal, int Vertex)> Normals
)
{
    public const string LpsMark = "SPACE=LPS",
        RasMark = "SPACE=RAS";

    private Affine ToRas => IsLps ? Affine.RasToLps : Affine.Identity;

    public PointList ToPoints(string ending, IEnumerable<int[]> faces)
    {
        Vec3[] points = [.. Vertices.Take(PointList.MaxPoints + 1).Select(vertex => ToRas.Apply(vertex.Value))];
        var first = Vertices.FirstOrDefault();
        bool holdsFractions = Array.TrueForAll(first.Numbers, number => number.Type >= ScalarType.Float32);
        return new(points, first.Numbers.Length)
        {
            WasLpsModel = IsLps,
            File = new(ending, holdsFractions ? Rewrite : null) { Faces = faces },
        };
    }

    private byte[] Rewrite(Vec3[] points, Func<int, Affine> tangentAt)
    {
        // A normal is mapped by the inverse transpose, and keeps its length.
        Vec3 Turned(Vec3 normal, int vertex) =>
            (uint)vertex < points.Length
            && (ToRas * tangentAt(vertex).Inverse().Transposed() * ToRas).ApplyLinear(normal).Normalised()
                is { IsFinite: true } unit
                ? unit * normal.Length
                : normal;
        var edits = Vertices
            .Select((vertex, i) => (Stored: vertex, Value: ToRas.Apply(points[i])))
            .Concat(Normals.Select(each => (Stored: each.Normal, Value: Turned(each.Normal.Value, each.Vertex))))
            .SelectMany(edit => edit.Stored.Numbers.Select((number, axis) => number with { Value = edit.Value[axis] }))
            .Where(number => number.Type >= ScalarType.Float32)
            .OrderBy(number => number.Start);
        using var output = new MemoryStream(Bytes.Length);
        int copied = 0;
        foreach (var number in edits)
        {
            if (number.Start < copied)
                throw new BadInputException("its normals overlap its vertices");
            output.Write(Bytes.AsSpan(copied..number.Start));
            output.Write(number.Encode(number.Value));
            copied = number.Start + number.Length;
        }
        output.Write(Bytes.AsSpan(copied));
        return output.ToArray();
    }
}
