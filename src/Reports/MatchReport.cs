using MedReg.Core.Geometry;
using MedReg.Core.Methods.Points;

namespace MedReg.Reports;

/// <summary>report.html for two point sets.</summary>
internal static class MatchReport
{
    private const int Side = 330,
        MatrixSide = 128;

    public static Html Render(ResultView result, PointMatches matches, PairTable table)
    {
        var extent = Extent.Of(table.Moving);
        double zoom = 0.47 * Side / table.Moving.Max(point => (point - extent.Centre).Length);
        var map = result.Pose.Affine;
        Html Overlay(int across, int up)
        {
            var marks = new Colour?[Side * Side];
            void Mark(IEnumerable<Vec3> points, Colour colour, int reach)
            {
                foreach (var point in points.Select(point => (point - extent.Centre) * zoom))
                {
                    for (int k = 0; k < (2 * reach + 1) * (2 * reach + 1); k++)
                    {
                        // A picture's rows run downwards.
                        double x = Side / 2 + point[across] + k % (2 * reach + 1) - reach;
                        double y = Side / 2 + (result.InPixels.Moving ? point[up] : -point[up]) + k / (2 * reach + 1) - reach;
                        if (x is >= 0 and < Side && y is >= 0 and < Side)
                            marks[(int)y * Side + (int)x] = colour;
                    }
                }
            }
            bool few = table.Moving.Length < 3000;
            Mark(table.Moving, new(27, 98, 176), few ? 2 : 0);
            Mark(table.Fixed.Where((_, i) => few || i % 3 == 0).Select(map.Apply), new(235, 120, 20), few ? 1 : 0);
            var picture = new Picture(Side, Side, (x, y) => marks[y * Side + x] ?? new(250, 250, 250));
            string axes = $"{"xyz"[across]} and {"xyz"[up]}";
            return Html.Of($"<figure>{picture.ToTag("Overlay")}<figcaption>{axes}</figcaption></figure>");
        }
        (int, int)[] planes = result.Dimensions == 2 ? [(0, 1)] : [(0, 1), (0, 2), (1, 2)];
        return new ResultSections(result, "units").PageWith(
            Extent.Of(table.Fixed).Centre,
            Html.Of(
                $"""
                <h2>Overlay</h2>
                <p class="note">Moving points in blue, mapped fixed points in orange.
                Outliers: {matches.FixedOutliers.Length} of {table.Fixed.Length} fixed,
                {matches.MovingOutliers.Length} of {table.Moving.Length} moving.</p>
                <div class="row">{planes.Select(plane => Overlay(plane.Item1, plane.Item2))}</div>
                <h2>Joint probability</h2>
                <p class="note">Fixed points downwards and moving points to the right, in the order of their files.</p>
                {Matrix(table).ToTag("The probability matrix", "pixels")}
                """
            )
        );
    }

    private static Picture Matrix(PairTable table)
    {
        int rows = Math.Min(MatrixSide, table.Fixed.Length),
            columns = Math.Min(MatrixSide, table.Moving.Length);
        var sums = new double[rows * columns];
        for (int i = 0; i < table.Fixed.Length; i++)
        {
            for (int k = table.Starts[i]; k < table.Starts[i + 1]; k++)
                sums[(long)i * rows / table.Fixed.Length * columns + (long)table.Partners[k] * columns / table.Moving.Length] +=
                    table.Weights[k];
        }
        double top = sums.Max();
        return new(columns, rows, (x, y) => Colour.Heat(Math.Sqrt(sums[y * columns + x] / top)));
    }
}
