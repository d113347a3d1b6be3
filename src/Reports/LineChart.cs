namespace MedReg.Reports;

internal sealed record ChartLine(string Name, IReadOnlyList<(double X, double Y)> Points);

/// <summary>A small SVG chart.</summary>
internal sealed record LineChart(string XTitle, string YTitle, IReadOnlyList<ChartLine> Lines)
{
    private const int Width = 520,
        Height = 280,
        Left = 62,
        Right = 16,
        Top = 30,
        Bottom = 44;

    private static readonly string[] Colours = ["#1b62b0", "#d2691e", "#2c8a4b", "#8a4fa8"];

    /// <summary>Labels along x in place of round numbers.</summary>
    public IReadOnlyList<(double X, string Label)>? XTicks { get; init; }

    public Html ToSvg()
    {
        var points = Lines.SelectMany(line => line.Points).Where(point => double.IsFinite(point.Y)).DefaultIfEmpty().ToList();
        double[] xs = RoundTicks(points.Min(p => p.X), points.Max(p => p.X)),
            ys = RoundTicks(points.Min(p => p.Y), points.Max(p => p.Y));
        double X(double x) => Left + (x - xs[0]) / (xs[^1] - xs[0]) * (Width - Left - Right);
        double Y(double y) => Height - Bottom - (y - ys[0]) / (ys[^1] - ys[0]) * (Height - Top - Bottom);
        Html Line(ChartLine line, int i) =>
            Html.Of(
                $"""
                <polyline fill="none" stroke-width="2" stroke="{Colours[i % Colours.Length]}"
                  points="{string.Join(
                    ' ',
                    line.Points.Where(p => double.IsFinite(p.Y)).Select(p => $"{X(p.X):F1},{Y(p.Y):F1}")
                )}"/>
                <text x="{Left + 115 * i}" y="16" style="fill:{Colours[i % Colours.Length]}">{line.Name}</text>
                """
            );
        Html GridLine(double y) =>
            Html.Of(
                $"""
                <path d="M{Left} {Y(y)}H{Width - Right}" stroke="#e3e7ec"/>
                <text x="{Left - 6}" y="{Y(y) + 4}" text-anchor="end">{y:G4}</text>
                """
            );
        return Html.Of(
            $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{Width}" height="{Height}" viewBox="0 0 {Width} {Height}" role="img"
              aria-label="{YTitle} against {XTitle}" font-family="sans-serif" font-size="12">
            <rect width="100%" height="100%" fill="#fff"/>
            {ys.Select(GridLine)}
            {(XTicks ?? [.. xs.Select(x => (x, $"{x:G4}"))]).Select(tick =>
                Html.Of($"""<text x="{X(tick.X)}" y="{Height - Bottom + 16}" text-anchor="middle">{tick.Label}</text>""")
            )}
            {Lines.Select(Line)}
            <text x="{(Left + Width) / 2}" y="{Height - 8}" text-anchor="middle">{XTitle}</text>
            <text transform="translate(13 {Height / 2}) rotate(-90)" text-anchor="middle">{YTitle}</text>
            </svg>
            """
        );
    }

    private static double[] RoundTicks(double low, double high)
    {
        double wanted = (high > low ? high - low : 1) / 5,
            decade = Math.Pow(10, Math.Floor(Math.Log10(wanted)));
        double step =
                decade
                * (
                    wanted > 5 * decade ? 10
                    : wanted > 2 * decade ? 5
                    : wanted > decade ? 2
                    : 1
                ),
            first = Math.Floor(low / step);
        return
        [
            .. Enumerable
                .Range(0, Math.Max(2, (int)(Math.Ceiling(high / step) - first) + 1))
                .Select(i => (first + i) * step + 0.0),
        ];
    }
}
