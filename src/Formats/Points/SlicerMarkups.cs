using System.Text.Json;
using System.Text.RegularExpressions;
using MedReg.Core.Geometry;
using MedReg.Formats.Text;

namespace MedReg.Formats.Points;

/// <summary>3D Slicer's .mrk.json and .fcsv. Both say whether they are LPS or RAS; we give RAS.</summary>
internal static partial class SlicerMarkups
{
    public static PointList FromJson(string text)
    {
        try
        {
            using var document = JsonDocument.Parse(text);
            static string Field(JsonElement owner, string name, string otherwise) =>
                owner.TryGetProperty(name, out var value) && value.ValueKind == JsonValueKind.String
                    ? value.GetString()!
                    : otherwise;
            return Labelled(
                document
                    .RootElement.GetProperty("markups")
                    .EnumerateArray()
                    .SelectMany(markup =>
                    {
                        double unit = Field(markup, "coordinateUnits", "mm") == "um" ? 1e-3 : 1;
                        return markup
                            .GetProperty("controlPoints")
                            .EnumerateArray()
                            .Where(point => Field(point, "positionStatus", "defined") == "defined")
                            .Select(point =>
                                (
                                    point.GetProperty("position") is var p
                                        ? ToRas(
                                            new Vec3(p[0].GetDouble(), p[1].GetDouble(), p[2].GetDouble()) * unit,
                                            Field(markup, "coordinateSystem", "LPS")
                                        )
                                        : default,
                                    Field(point, "label", "")
                                )
                            );
                    })
            );
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or IndexOutOfRangeException
                        or FormatException
            )
        {
            throw new BadInputException("this JSON is not a 3D Slicer markups file with control points", error);
        }
    }

    /// <summary>Its columns are id, x, y, z, seven more, and the label. Old files call RAS 0 and LPS 1.</summary>
    public static PointList FromFcsv(string text)
    {
        string system = CoordinateSystem().Match(text) is { Success: true } stated ? stated.Groups[1].Value : "RAS";
        return Labelled(
            Table
                .Rows(text, ',')
                .Where(row => !row.Cells[0].StartsWith('#'))
                .Select(row =>
                    Numbers.List(string.Join(' ', row.Cells.Skip(1).Take(3)), $"line {row.Line}", 3) is var p
                        ? (ToRas(new(p[0], p[1], p[2]), system), row.Cells.ElementAtOrDefault(11) ?? "")
                        : default
                )
        );
    }

    private static Vec3 ToRas(Vec3 point, string system) =>
        system switch
        {
            "RAS" or "0" => point,
            "LPS" or "1" => Affine.RasToLps.Apply(point),
            _ => throw new BadInputException($"the coordinate system '{TextFile.Excerpt(system)}' is not supported"),
        };

    private static PointList Labelled(IEnumerable<(Vec3 Point, string Label)> points)
    {
        var all = points.ToList();
        return new([.. all.Select(entry => entry.Point)], 3)
        {
            ExtraNames = ["label"],
            Extras = [.. all.Select(entry => new[] { entry.Label })],
        };
    }

    [GeneratedRegex(@"CoordinateSystem\s*=\s*(\w+)")]
    private static partial Regex CoordinateSystem();
}
