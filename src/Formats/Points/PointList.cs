using System.Text;
using MedReg.Core.Geometry;
using MedReg.Formats.Text;

namespace MedReg.Formats.Points;

/// <summary>Points in RAS millimetres or pixels, with any other columns of their file.</summary>
internal sealed record PointList(Vec3[] Points, int Dimensions)
{
    public const int MaxPoints = 5_000_000;

    /// <summary>Whether the points were converted from a mesh in LPS.</summary>
    public bool WasLpsModel { get; init; }

    /// <summary>Null for a table.</summary>
    public PointFile? File { get; init; }

    public string[] ExtraNames { get; init; } = [];

    /// <summary>A row for each point; empty when there are no other columns.</summary>
    public string[][] Extras { get; init; } = [];

    /// <summary>Writes a header line, then each point's coordinates followed by its other columns.</summary>
    public string ToCsv(char separator = ',')
    {
        var text = new StringBuilder();
        void Line(string coordinates, string[] extras) =>
            text.AppendJoin(separator, extras.Select(Table.TextCell).Prepend(coordinates)).Append('\n');
        Line(string.Join(separator, "xyz"[..Dimensions].ToCharArray()), ExtraNames);
        foreach (var (i, point) in Points.Index())
            Line(
                Numbers.Join(new[] { point.X, point.Y, point.Z }[..Dimensions], $"{separator}"),
                ExtraNames.Length > 0 ? Extras[i] : []
            );
        return text.ToString();
    }
}
