using System.Text;
using MedReg.Core.Geometry;
using MedReg.Formats.Text;

namespace MedReg.Formats.Points;

/// <summary>Writes points in the format that a file's name says. Any name that says none gives CSV.</summary>
internal sealed class PointWriter
{
    private const string Tsv = ".tsv";

    private static readonly Dictionary<string, Func<Vec3[], int[][], byte[]>> Meshes = new()
    {
        [PlyFile.Ending] = PlyFile.Write,
        [StlFile.Ending] = (points, faces) => StlFile.Write(points, faces),
        [ObjFile.Ending] = ObjFile.Write,
        [VtkFile.Ending] = VtkFile.Write,
        [GiftiFile.Ending] = GiftiFile.Write,
    };

    /// <summary>The endings of formats that users may expect, and that are not written.</summary>
    private static readonly string[] Unsupported = (
        ".vtp .vtu .off .glb .gltf .x3d .wrl .3mf .mz3 .pcd .las .tck .trk "
        + ".xls .xlsx .ods .npy .npz .mat .h5 .xml .gz .zip .nii .nrrd .mha .png .tif .tiff"
    ).Split(' ');

    private readonly string path;
    private readonly string ending;

    public PointWriter(string path)
    {
        this.path = path;
        ending = Path.GetExtension(path).ToLowerInvariant();
        if (Unsupported.Contains(ending))
            throw new BadInputException(
                $"{path}: points are not written as {ending}; choose from .csv {Tsv} .mrk.json "
                    + $"{SlicerMarkups.FcsvEnding} {string.Join(' ', Meshes.Keys)}"
            );
    }

    public bool IsTable => !Meshes.ContainsKey(ending) && !IsMarkups;

    private bool IsMarkups => ending is SlicerMarkups.JsonEnding or SlicerMarkups.FcsvEnding;

    /// <summary>Splits each polygon into a fan of triangles.</summary>
    public static int[][] Triangles(int[][] faces) =>
        [.. faces.SelectMany(face => face.Skip(2).Select((corner, i) => new[] { face[0], face[i + 1], corner }))];

    /// <summary>A text file of a header, a line for each point, and further lines.</summary>
    public static byte[] WithRows(StringBuilder text, Vec3[] points, string prefix, IEnumerable<string> lines)
    {
        foreach (string line in points.Select(point => prefix + Numbers.Join([point.X, point.Y, point.Z])).Concat(lines))
            text.Append(line).Append('\n');
        return Encoding.ASCII.GetBytes(text.ToString());
    }

    /// <summary>Warns of the columns that the format cannot hold.</summary>
    public IEnumerable<string> Caveats(PointList list)
    {
        string[] lost = [.. list.ExtraNames.Where((_, i) => !IsMarkups || i != SlicerMarkups.LabelColumn(list))];
        return IsTable || lost.Length == 0
            ? []
            : [$"{path}: this format has no place for the columns {TextFile.Excerpt(string.Join(", ", lost))}"];
    }

    /// <summary>In the format that it was read from, a file keeps everything else. In another, a mesh keeps its faces.</summary>
    public byte[] ToBytes(PointList list, Func<int, Affine> tangentAt)
    {
        if (list.File is { Rewrite: { } rewrite } file && file.Ending == ending)
            return rewrite(list.Points, tangentAt);
        if (!Meshes.TryGetValue(ending, out var write))
            return Encoding.UTF8.GetBytes(
                ending switch
                {
                    SlicerMarkups.JsonEnding => SlicerMarkups.ToJson(list),
                    SlicerMarkups.FcsvEnding => SlicerMarkups.ToFcsv(list),
                    _ => list.ToCsv(ending == Tsv ? '\t' : ','),
                }
            );
        int[][] faces = [.. list.File?.Faces ?? []];
        return faces.All(face => face.All(index => (uint)index < list.Points.Length))
            ? write(list.Points, faces)
            : throw new BadInputException("one of its faces has a vertex that does not exist");
    }
}
