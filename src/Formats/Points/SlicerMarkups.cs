using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MedReg.Core.Geometry;
using MedReg.Formats.Text;

namespace MedReg.Formats.Points;

/// <summary>3D Slicer's .mrk.json and .fcsv, which declare LPS or RAS. The points are given in RAS.</summary>
internal static partial class SlicerMarkups
{
    public const string JsonEnding = ".json",
        FcsvEnding = ".fcsv",
        FcsvTitle = "# Markups fiducial file";

    /// <summary>The name by which Slicer recognises the format's version.</summary>
    private const string Schema =
        "https://raw.githubusercontent.com/slicer/slicer/master/"
        + "Modules/Loadable/Markups/Resources/Schema/markups-schema-v1.0.0.json#";

    public static PointList FromJson(string text)
    {
        try
        {
            var root = JsonNode.Parse(text);
            var markups = Required(root?["markups"]).AsArray();
            var controls = markups.SelectMany(markup => ControlPoints(Required(markup))).ToArray();
            byte[] Rewrite(Vec3[] points, Func<int, Affine> tangentAt)
            {
                if (markups.Any(markup => Field(markup!, "type", "") is "ROI" or "Plane"))
                    throw new BadInputException("it has a box or a plane, whose size and axes cannot be mapped as points");
                foreach (var (control, point) in controls.Zip(points))
                    control.Node["position"] = Position(control.ToRas.Inverse().Apply(point));
                return Encoding.UTF8.GetBytes(Text(root!));
            }
            double Coordinate(JsonNode point, int axis) => (double)Required(point["position"]?[axis]);
            var places = controls.Select(each =>
                (
                    each.ToRas.Apply(new(Coordinate(each.Node, 0), Coordinate(each.Node, 1), Coordinate(each.Node, 2))),
                    Field(each.Node, "label", "")
                )
            );
            return Labelled(places, new(JsonEnding, Rewrite));
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException or FormatException)
        {
            throw new BadInputException("this JSON is not a 3D Slicer markups file with control points", error);
        }
    }

    /// <summary>Its columns are id, x, y, z, seven more, and the label. Old files call RAS 0 and LPS 1.</summary>
    public static PointList FromFcsv(string text)
    {
        var toRas = ToRas(CoordinateSystem().Match(text) is { Success: true } stated ? stated.Groups[1].Value : "RAS");
        Row[] rows = [.. Table.Rows(text, ',').Where(row => !row.Cells[0].StartsWith('#'))];
        (Vec3, string) Point(Row row)
        {
            double[] place = Numbers.List(string.Join(' ', row.Cells.Skip(1).Take(3)), $"line {row.Line}", 3);
            return (toRas.Apply(new(place[0], place[1], place[2])), row.Cells.ElementAtOrDefault(11) ?? "");
        }
        byte[] Rewrite(Vec3[] points, Func<int, Affine> tangentAt) =>
            Encoding.UTF8.GetBytes(
                string.Concat(text.Split('\n').TakeWhile(line => line.StartsWith('#')).Select(line => line + "\n"))
                    + string.Concat(rows.Zip(points, (row, point) => FcsvLine(row.Cells[0], toRas.Apply(point), row.Cells[4..])))
            );
        return Labelled(rows.Select(Point), new(FcsvEnding, Rewrite));
    }

    /// <summary>The column that names the points: one called label or name, else the first. -1 if there is none.</summary>
    public static int LabelColumn(PointList list) =>
        list.ExtraNames.Length == 0
            ? -1
            : Math.Max(0, Array.FindIndex(list.ExtraNames, name => name.ToLowerInvariant() is "label" or "name"));

    public static string ToJson(PointList list)
    {
        JsonNode Control(Vec3 point, int i) =>
            new JsonObject { ["label"] = LabelOf(list, i), ["position"] = Position(Affine.RasToLps.Apply(point)) };
        var markup = new JsonObject
        {
            ["type"] = "Fiducial",
            ["coordinateSystem"] = "LPS",
            ["controlPoints"] = new JsonArray([.. list.Points.Select(Control)]),
        };
        return Text(new JsonObject { ["@schema"] = Schema, ["markups"] = new JsonArray(markup) });
    }

    public static string ToFcsv(PointList list) =>
        $"{FcsvTitle} version = 4.11\n# CoordinateSystem = LPS\n"
        + "# columns = id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID\n"
        + string.Concat(
            list.Points.Select(
                (point, i) =>
                    FcsvLine($"{i + 1}", Affine.RasToLps.Apply(point), ["0", "0", "0", "1", "1", "1", "0", LabelOf(list, i)])
            )
        );

    private static string LabelOf(PointList list, int i) =>
        LabelColumn(list) is >= 0 and var column ? list.Extras[i][column] : $"{i + 1}";

    private static string FcsvLine(string id, Vec3 point, string[] rest)
    {
        const int ColumnsAfterPosition = 10;
        var cells = rest.Concat(Enumerable.Repeat("", Math.Max(0, ColumnsAfterPosition - rest.Length))).Select(Table.TextCell);
        return $"{Table.TextCell(id)},{Numbers.Join([point.X, point.Y, point.Z], ",")},{string.Join(',', cells)}\n";
    }

    private static JsonArray Position(Vec3 point) => new(point.X + 0.0, point.Y + 0.0, point.Z + 0.0);

    private static string Text(JsonNode root) => root.ToJsonString(new() { WriteIndented = true }) + "\n";

    private static JsonNode Required(JsonNode? node) => node ?? throw new JsonException();

    private static string Field(JsonNode owner, string name, string otherwise) =>
        owner[name] is { } value && value.GetValueKind() == JsonValueKind.String ? (string)value! : otherwise;

    private static IEnumerable<(JsonNode Node, Affine ToRas)> ControlPoints(JsonNode markup)
    {
        // The unit is a string, or an array whose first element is that string.
        string name = markup["coordinateUnits"] is JsonArray coded
            ? (string?)coded[0] ?? ""
            : Field(markup, "coordinateUnits", "mm");
        double unit = LengthUnits.InMillimetres(name)
            ?? throw new BadInputException($"the unit '{TextFile.Excerpt(name)}' is not known");
        var toRas = ToRas(Field(markup, "coordinateSystem", "LPS")) * Affine.Scaling(unit, 3);
        return Required(markup["controlPoints"])
            .AsArray()
            .Select(Required)
            .Where(point => Field(point, "positionStatus", "defined") == "defined")
            .Select(point => (point, toRas));
    }

    private static Affine ToRas(string system) =>
        system switch
        {
            "RAS" or "0" => Affine.Identity,
            "LPS" or "1" => Affine.RasToLps,
            _ => throw new BadInputException($"the coordinate system '{TextFile.Excerpt(system)}' is not supported"),
        };

    private static PointList Labelled(IEnumerable<(Vec3 Point, string Label)> points, PointFile file)
    {
        var all = points.ToList();
        return new([.. all.Select(entry => entry.Point)], 3)
        {
            File = file,
            ExtraNames = ["label"],
            Extras = [.. all.Select(entry => new[] { entry.Label })],
        };
    }

    [GeneratedRegex(@"CoordinateSystem\s*=\s*(\w+)")]
    private static partial Regex CoordinateSystem();
}
